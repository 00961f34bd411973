import { displayUrl, type ResolvedPackage, shortPlace, sizeOf } from "../../shared/model";

/** The index or URL that its file comes from or, for an installed package, the tool that put it there. */
export function sourceOf({ file, index, installation }: ResolvedPackage): string | undefined {
  return file ? shortPlace(index ?? file.url) : installation?.installer;
}

const ORIGINS = { index: "By name", archive: "By URL", directory: "A folder" };

/** Terms and values that say where an installed package came from. */
export function originEntries({ origin, outside }: NonNullable<ResolvedPackage["installation"]>): [string, string?][] {
  const place: [string, string?] = ["Found in", outside];
  if (!origin) return [["Origin", "Not recorded"], place];
  const { kind, url, editable, revision, commit, subdirectory, folder } = origin;
  const how = kind === "index" || kind === "archive" || kind === "directory" ? ORIGINS[kind] : `A ${kind} repository`;
  return [
    ["Origin", editable ? `${how}, editable` : how],
    ["From", displayUrl(url)],
    ["Subfolder", subdirectory],
    ["Revision", revision === commit ? undefined : revision],
    ["Commit", commit],
    ["Checkout", folder],
    place,
  ];
}

export { sizeOf };

export function totalSize(packages: readonly ResolvedPackage[]): number {
  return packages.reduce((sum, each) => sum + (sizeOf(each) ?? 0), 0);
}

/** What would be downloaded, which for an installed package is nothing. */
export function wheelBytes(packages: readonly ResolvedPackage[]): number {
  return totalSize(packages.filter(({ file }) => file));
}
