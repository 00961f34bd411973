// Compares what is installed with what a bundle, a lock or an SBOM says should be.
import path from "node:path";
import querystring from "node:querystring";
import { getOrCreate, present } from "../../../shared/collections";
import { versionChanges } from "../../../shared/model/changes";
import {
  type Audit,
  commitsOf,
  disagree,
  FINDING_KINDS,
  type Finding,
  type Item,
  sideOf,
  withoutSeeds,
} from "../../../shared/model/inventory";
import { counter } from "../../../shared/model/progress";
import { displayUrl } from "../../../shared/model/source";
import type { CallOptions } from "../../../shared/protocol/api";
import type { EnvironmentChoice } from "../../../shared/protocol/schemas";
import { compareText, listOf, withoutLogin } from "../../../shared/text";
import { faultOf, type RecordedFile, type RecordRow, recordOf } from "../install/record";
import type { InstalledPackage } from "../python/installed";
import { bundledFiles } from "./bundled-files";
import { readInstallation } from "./installation";
import { openInventory } from "./read";

/** A local file has another path on every machine, so only its name counts. */
function placesOf({ origins }: Item): string[] {
  return origins.map(({ url }) => {
    const plain = querystring.unescape(withoutLogin(url)).replace(/\/$/, "");
    return plain.startsWith("file:") ? `file:/${path.posix.basename(plain)}` : plain;
  });
}

function isFromElsewhere(expected: Item, found: Item): boolean {
  const [wanted, places] = [placesOf(expected), placesOf(found)];
  // A folder or a repository has taken the place of a file.
  if (expected.hashes.length && places.length && !found.hashes.length && !wanted.length) return true;
  // Another file from the same place is a matter of the hash alone.
  if (disagree(expected.hashes, found.hashes))
    return disagree(wanted.map(path.posix.dirname), places.map(path.posix.dirname));
  const isLocalCopy = places[0]?.startsWith("file:") && found.hashes.some((hash) => expected.hashes.includes(hash));
  return !isLocalCopy && disagree(wanted, places);
}

function compare(expected: Item, found: Item): Finding[] {
  const finding = (kind: Finding["kind"], of: (item: Item) => string[]): Finding => ({
    kind,
    package: expected.name,
    expected: listOf(of(expected).slice(0, 3), "or") || undefined,
    found: of(found)[0],
  });
  const asMap = ({ name, version }: Item): Map<string, string> => new Map([[name, version]]);
  if (expected.version && versionChanges(asMap(expected), asMap(found)).length)
    return [finding("version", ({ version }) => [version])];
  const digests = [({ hashes }: Item): string[] => hashes, commitsOf].filter((of) => disagree(of(expected), of(found)));
  return [
    ...digests.map((of) => finding("hash", of)),
    ...(isFromElsewhere(expected, found)
      ? [finding("source", ({ origins }) => origins.map(({ url }) => displayUrl(url)))]
      : []),
  ];
}

/** No project can have this name. */
const BASE = "(Python)";

async function verify(
  packages: readonly InstalledPackage[],
  shipped: ReadonlyMap<string, RecordRow[]>,
  base: readonly RecordedFile[],
  call: CallOptions,
): Promise<{ files: number; findings: Finding[]; withoutRecord: string[] }> {
  const claims = new Map(base.map((row) => [row.file, [{ owner: BASE, row }]]));
  const withoutRecord: string[] = [];
  for (const installed of packages) {
    const site = path.dirname(installed.infoPath);
    const own = await recordOf(installed);
    const vouched = shipped.get(installed.name)?.map((row) => ({ ...row, file: path.resolve(site, row.path) }));
    if (!own && !vouched) withoutRecord.push(installed.name);
    for (const row of new Map([...(own ?? []), ...(vouched ?? [])].map((each) => [each.file, each])).values())
      if (!row.path.includes("__pycache__"))
        getOrCreate(claims, row.file, () => []).push({ owner: installed.name, row });
  }
  const faulty = new Map<string, string[]>();
  const tick = counter("verify", claims.size, call, 200);
  for (const rivals of claims.values()) {
    call.signal?.throwIfAborted();
    // A file that two packages have can be only one of theirs.
    const faults = await Promise.all(rivals.map(({ row }) => faultOf(row)));
    if (faults.every(Boolean))
      for (const { owner, row } of rivals)
        getOrCreate(faulty, owner, () => []).push(faults[0] === "modified" ? row.path : `${row.path} (${faults[0]})`);
    tick("");
  }
  const findings = [...faulty].map(
    ([name, files]): Finding => ({ kind: "modified", package: name, files: files.sort() }),
  );
  return { files: claims.size, findings, withoutRecord };
}

export async function audit(choice: EnvironmentChoice, against: string, call: CallOptions): Promise<Audit> {
  const opened = await openInventory(against, call);
  const { path: environment, target, installed, inventory, isPortable } = await readInstallation(choice, call);
  const warnings: string[] = [];
  const reference = await opened.read(target, warnings);
  const platformOf = ({ markers }: typeof target): string =>
    `${markers.python_version} ${markers.sys_platform} ${markers.platform_machine}`;
  if (opened.target && platformOf(opened.target) !== platformOf(target))
    warnings.push(`${reference.name} is for ${opened.target.label}, and the environment has ${target.label}`);

  const found = new Map(withoutSeeds(inventory, reference).map((item) => [item.name, item]));
  const expected = new Map(withoutSeeds(reference, inventory).map((item) => [item.name, item]));
  const findings = [
    ...[...expected.values()].flatMap((item): Finding[] => {
      const there = found.get(item.name);
      return there ? compare(item, there) : [{ kind: "missing", package: item.name, expected: item.version }];
    }),
    ...[...found.values()].flatMap(({ name, version }): Finding[] =>
      expected.has(name) ? [] : [{ kind: "extra", package: name, found: version }],
    ),
  ];
  const differing = new Set(findings.flatMap(({ kind, package: name }) => (kind === "source" ? [] : name)));
  const alike = [...found.values()].filter(({ name }) => !differing.has(name));
  const { manifest } = opened;
  const shipped = manifest && (await bundledFiles(against, manifest, new Set(alike.map(({ name }) => name)), call));
  const base = isPortable
    ? shipped?.base.map((row) => ({ ...row, file: path.join(environment, row.path) }))
    : undefined;
  const packages = [...found.keys()].map((name) => present(installed.get(name)));
  const verified = await verify(packages, shipped?.packages ?? new Map(), base ?? [], call);
  const hasOrigin = (item: Item | undefined): boolean => Boolean(item?.origins.length || item?.hashes.length);
  const unknown = alike.filter((item) => !hasOrigin(item) && hasOrigin(expected.get(item.name)));
  return {
    environment,
    against: sideOf(reference),
    packages: expected.size,
    files: verified.files,
    findings: [...findings, ...verified.findings].sort(
      (a, b) => FINDING_KINDS.indexOf(a.kind) - FINDING_KINDS.indexOf(b.kind) || compareText(a.package, b.package),
    ),
    unverified: [
      ...unknown.map(({ name }) => ({ package: name, reason: "origin" as const })),
      ...verified.withoutRecord.map((name) => ({ package: name, reason: "record" as const })),
    ],
    warnings,
  };
}
