import { ParseError } from "../errors";
import type { MarkerEnvironment } from "./marker";
import { cpythonAbis, macosPlatforms, manylinuxPlatforms, musllinuxPlatforms, supportedTags } from "./tags";
import { parseVersion, type Version } from "./version";

/** The Python that a resolution is for. */
export interface Target {
  /** Absent if the target is only described. */
  executable?: string;
  /** "Python 3.12 on Windows x64". */
  label: string;
  platform: Platform;
  markers: MarkerEnvironment;
  /** Best first. */
  tags: string[];
}

export interface Platform {
  label: string;
  tags: string[];
  markers: Pick<
    MarkerEnvironment,
    "os_name" | "sys_platform" | "platform_system" | "platform_machine" | "platform_release"
  >;
}

const DEFAULT_GLIBC_MINOR = 28;
const DEFAULT_MACOS = 14;

const ALIASES = new Map([
  ["linux", "x86_64-unknown-linux-gnu"],
  ["windows", "win_amd64"],
  ["macos", "aarch64-apple-darwin"],
  ["x86_64-pc-windows-msvc", "win_amd64"],
  ["aarch64-pc-windows-msvc", "win_arm64"],
  ["i686-pc-windows-msvc", "win32"],
  ["aarch64-apple-darwin", `macosx_${DEFAULT_MACOS}_0_arm64`],
  ["x86_64-apple-darwin", `macosx_${DEFAULT_MACOS}_0_x86_64`],
]);

const WINDOWS = new Map([
  ["win_amd64", { arch: "x64", machine: "AMD64" }],
  ["win_arm64", { arch: "ARM64", machine: "ARM64" }],
  ["win32", { arch: "x86", machine: "x86" }],
]);

/** Brings short names, uv's target triples and old manylinux names to the form of a wheel's platform tag. */
function toPlatformTag(name: string): string {
  const alias = ALIASES.get(name);
  if (alias) return toPlatformTag(alias);
  return name
    .replace(/^(\w+)-unknown-linux-gnu$|^linux_(\w+)$/, `manylinux_2_${DEFAULT_GLIBC_MINOR}_$1$2`)
    .replace(/^(\w+)-unknown-linux-musl$/, "musllinux_1_2_$1")
    .replace(/^(\w+)-(manylinux\w+)$/, "$2_$1")
    .replace(/^manylinux1_/, "manylinux_2_5_")
    .replace(/^manylinux2010_/, "manylinux_2_12_")
    .replace(/^manylinux2014_/, "manylinux_2_17_");
}

export function parsePlatform(name: string): Platform {
  const tag = toPlatformTag(name.trim().toLowerCase());
  const markers = (system: string, machine: string, release = ""): Platform["markers"] => ({
    os_name: system === "Windows" ? "nt" : "posix",
    sys_platform: system === "Windows" ? "win32" : system.toLowerCase(),
    platform_system: system,
    platform_machine: machine,
    platform_release: release,
  });

  const windows = WINDOWS.get(tag);
  if (windows)
    return { label: `Windows ${windows.arch}`, tags: [tag], markers: markers("Windows", windows.machine, "10") };

  const [, libc, libcMinor, arch] =
    /^(manylinux_2|musllinux_1)_(\d{1,2})_(x86_64|i686|aarch64|armv7l|ppc64le|ppc64|s390x|riscv64|loongarch64)$/.exec(
      tag,
    ) ?? [];
  if (arch) {
    const musl = libc === "musllinux_1";
    const tags = (musl ? musllinuxPlatforms : manylinuxPlatforms)(Number(libcMinor), arch);
    return { label: `Linux ${arch}${musl ? " (musl)" : ""}`, tags, markers: markers("Linux", arch) };
  }

  const [, major, minor, chip] = /^macosx_([1-9]\d)_(\d{1,2})_(arm64|x86_64)$/.exec(tag) ?? [];
  if (chip) {
    const release = [Number(major), Number(minor)] as const;
    return {
      label: `macOS ${chip}`,
      tags: macosPlatforms(release, chip),
      markers: markers("Darwin", chip, darwinRelease(release)),
    };
  }
  throw new ParseError(
    `"${name}" is not a known platform; use linux, windows, macos or a wheel's platform tag such as manylinux_2_28_aarch64`,
  );
}

/** `platform_release` is the kernel's version. macOS went from 15 straight to 26. */
function darwinRelease([major, minor]: readonly [number, number]): string {
  return `${major === 10 ? minor + 4 : major < 26 ? major + 9 : major - 1}.0.0`;
}

/** CPython at a version such as "3.12" (meaning 3.12.0), "3.12.4" or "3.13t" (free-threaded). */
export function describedTarget(pythonVersion: string, platform: Platform): Target {
  const [, minor, micro = "0", freeThreaded] = /^3\.(\d{1,2})(?:\.(\d{1,3}))?(t)?$/.exec(pythonVersion.trim()) ?? [];
  if (!minor) throw new ParseError(`"${pythonVersion}" is not a Python 3 version such as 3.12, 3.12.4 or 3.13t`);
  const python = [3, Number(minor)] as const;
  const fullVersion = `${python.join(".")}.${Number(micro)}`;
  const abis = cpythonAbis(python, { freeThreaded: Boolean(freeThreaded) });
  return {
    label: `Python ${pythonVersion.trim()} on ${platform.label}`,
    platform,
    tags: supportedTags({ implementation: "cp", python, abis, platforms: platform.tags }),
    markers: {
      ...platform.markers,
      implementation_name: "cpython",
      implementation_version: fullVersion,
      platform_python_implementation: "CPython",
      platform_version: "",
      python_full_version: fullVersion,
      python_version: python.join("."),
    },
  };
}

/** Like pip, takes a release candidate of Python for the final release. */
export function pythonOf({ markers }: Pick<Target, "markers">): Version {
  return parseVersion(markers.python_full_version.replace(/[^\d.].*/, ""));
}
