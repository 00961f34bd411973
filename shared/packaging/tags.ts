/** What decides the wheels that an interpreter can run. */
export interface TagFacts {
  /** The short name: "cp", "pp". */
  implementation: string;
  python: readonly [major: number, minor: number];
  /** Its own ABIs, best first: ["cp313t"], ["pypy310_pp73"]. */
  abis: readonly string[];
  /** Best first. */
  platforms: readonly string[];
}

function countDown(from: number, to: number): number[] {
  return Array.from({ length: Math.max(0, from - to + 1) }, (_, i) => from - i);
}

/** Every supported `python-abi-platform` tag, in pip's order of preference. */
export function supportedTags({ implementation, python: [major, minor], abis, platforms }: TagFacts): string[] {
  const own = `${implementation}${major}${minor}`;
  const pairs = abis.map((abi) => `${own}-${abi}`);
  if (implementation === "cp") {
    const stableAbi = /^cp\d+t/.test(abis[0] ?? "") ? "abi3t" : "abi3";
    const earlier = countDown(minor - 1, 2).map((each) => `cp${major}${each}-${stableAbi}`);
    pairs.push(`${own}-${stableAbi}`, `${own}-none`, ...earlier);
  } else {
    pairs.push(`${own}-none`);
  }
  const generic = [`py${major}${minor}`, `py${major}`, ...countDown(minor - 1, 0).map((each) => `py${major}${each}`)];
  const onPlatforms = [...pairs, ...generic.map((python) => `${python}-none`)].flatMap((pair) =>
    platforms.map((platform) => `${pair}-${platform}`),
  );
  return [...onPlatforms, ...[own, ...generic].map((python) => `${python}-none-any`)];
}

export function cpythonAbis([major, minor]: TagFacts["python"], { freeThreaded = false, debug = false }): string[] {
  const base = `cp${major}${minor}${freeThreaded ? "t" : ""}`;
  if (major === 3 && minor < 8) return [`${base}${debug ? "d" : ""}m`];
  return debug ? [`${base}d`, base] : [base];
}

const LEGACY_MANYLINUX: Record<number, string> = { 5: "manylinux1", 12: "manylinux2010", 17: "manylinux2014" };

export function manylinuxPlatforms(glibcMinor: number, arch: string): string[] {
  const oldest = arch === "x86_64" || arch === "i686" ? 5 : 17;
  const portable = countDown(glibcMinor, oldest).flatMap((minor) => {
    const legacy = LEGACY_MANYLINUX[minor];
    return legacy ? [`manylinux_2_${minor}`, legacy] : [`manylinux_2_${minor}`];
  });
  return ["linux", ...portable].map((system) => `${system}_${arch}`);
}

export function musllinuxPlatforms(muslMinor: number, arch: string): string[] {
  return [`linux_${arch}`, ...countDown(muslMinor, 0).map((minor) => `musllinux_1_${minor}_${arch}`)];
}

export function macosPlatforms([major, minor]: readonly [number, number], arch: string): string[] {
  const formats =
    arch === "x86_64" ? [arch, "intel", "fat64", "fat3", "universal2", "universal"] : [arch, "universal2"];
  const tag = (release: string, each: readonly string[]): string[] =>
    each.map((format) => `macosx_${release}_${format}`);
  // Apple silicon arrived with macOS 11, but a universal wheel is tagged with its Intel half's older release.
  const formatsBefore11 = arch === "x86_64" || major === 10 ? formats : ["universal2"];
  return [
    ...countDown(major, 11).flatMap((each) => tag(`${each}_0`, formats)),
    ...countDown(major > 10 ? 16 : minor, 4).flatMap((each) => tag(`10_${each}`, formatsBefore11)),
  ];
}
