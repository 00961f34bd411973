import type { ResolvedPackage } from "../../shared/model/resolution";
import { shortPlace } from "../../shared/model/source";

/** The index or URL that its file comes from or, for an installed package, the tool that put it there. */
export function sourceOf({ file, index, installation }: ResolvedPackage): string | undefined {
  return file ? shortPlace(index ?? file.url) : installation?.installer;
}

export function sizeOf({ file, installation }: ResolvedPackage): number | undefined {
  return file?.size ?? installation?.size;
}

export function totalSize(packages: readonly ResolvedPackage[]): number {
  return packages.reduce((sum, each) => sum + (sizeOf(each) ?? 0), 0);
}

/** What would be downloaded, which for an installed package is nothing. */
export function wheelBytes(packages: readonly ResolvedPackage[]): number {
  return totalSize(packages.filter(({ file }) => file));
}
