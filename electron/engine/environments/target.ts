import { UnknotError } from "../../../shared/errors";
import {
  cpythonAbis,
  describedTarget,
  macosPlatforms,
  manylinuxPlatforms,
  musllinuxPlatforms,
  type Platform,
  parsePlatform,
  supportedTags,
  type Target,
} from "../../../shared/packaging";
import type { TargetChoice } from "../../../shared/protocol/schemas";
import { defaultInterpreter, type Interpreter } from "./interpreter";

const ARCH_OF_32_BIT_PYTHON: Record<string, string> = { x86_64: "i686", aarch64: "armv7l", armv8l: "armv7l" };

function platformOf({ platform, is64Bit, glibcMinor, muslMinor, macos, markers }: Interpreter): Platform {
  const tag = platform.replace(/[-. ]/g, "_");
  let tags = [tag];
  if (macos) {
    tags = macosPlatforms(macos, markers.platform_machine);
  } else if (tag.startsWith("linux_")) {
    const kernelArch = tag.slice("linux_".length);
    const arch = is64Bit ? kernelArch : (ARCH_OF_32_BIT_PYTHON[kernelArch] ?? kernelArch);
    if (glibcMinor !== null) tags = manylinuxPlatforms(glibcMinor, arch);
    else if (muslMinor !== null) tags = musllinuxPlatforms(muslMinor, arch);
  }
  return { label: `${macos ? "macOS" : markers.platform_system} ${markers.platform_machine}`, tags, markers };
}

export function interpreterTarget(interpreter: Interpreter): Target {
  const { markers, extensionSuffix } = interpreter;
  const [major = 3, minor = 0] = markers.python_version.split(".").map(Number);
  const python = [major, minor] as const;
  const isCPython = markers.implementation_name === "cpython";
  const implementation = isCPython ? "cp" : markers.implementation_name.replace(/^pypy$/, "pp");
  // ".pypy310-pp73-x86_64-linux-gnu.so" and ".graalpy242-311-native-x86_64-linux.so" begin with the ABI.
  const otherAbi = extensionSuffix
    .split(".")[1]
    ?.split("-")
    .slice(0, implementation === "pp" ? 2 : 3)
    .join("_");
  const abis = isCPython ? cpythonAbis(python, interpreter) : otherAbi ? [otherAbi] : [];
  const platform = platformOf(interpreter);
  return {
    executable: interpreter.executable,
    label: `${isCPython ? "Python" : markers.platform_python_implementation} ${markers.python_full_version} on ${platform.label}`,
    platform,
    markers,
    tags: supportedTags({ implementation, python, abis, platforms: platform.tags }),
  };
}

/** This machine's platform, for when it has no Python to ask. */
function hostPlatform(): Platform {
  const arch = process.arch === "arm64" ? "aarch64" : "x86_64";
  const system =
    process.platform === "win32"
      ? "pc-windows-msvc"
      : process.platform === "darwin"
        ? "apple-darwin"
        : "unknown-linux-gnu";
  return parsePlatform(`${arch}-${system}`);
}

/** What the choice leaves open comes from the interpreter. With both a version and a platform, none is run. */
export async function chooseTarget({ python, platform }: TargetChoice, named?: Interpreter): Promise<Target> {
  const described = platform === undefined ? undefined : parsePlatform(platform);
  if (python !== undefined && described) return describedTarget(python, described);
  const interpreter = named ?? (await defaultInterpreter());
  if (python !== undefined) return describedTarget(python, interpreter ? platformOf(interpreter) : hostPlatform());
  if (!interpreter)
    throw new UnknotError(
      "no Python was found; choose a Python version (--python-version) or an interpreter (--python)",
    );
  if (!described) return interpreterTarget(interpreter);
  const version = interpreter.markers.python_full_version.replace(/[^\d.].*/, "");
  return describedTarget(`${version}${interpreter.freeThreaded ? "t" : ""}`, described);
}
