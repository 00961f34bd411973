import type { VcsType } from "../packaging/location";
import { withoutLogin } from "../text";
import type { WheelFile } from "./resolution";

/** Where an installed package came from. "index" stands for anything that was asked for by name. */
export interface InstallOrigin {
  kind: "index" | "archive" | "directory" | VcsType;
  url: string;
  sha256?: string;
  commit?: string;
  /** The branch or tag that was asked for. */
  revision?: string;
  subdirectory?: string;
  editable?: boolean;
  /** Where an editable checkout is. */
  folder?: string;
}

/** A file: URL as a path, without asking which system this is. Any other URL loses its query, which may be a token. */
export function displayUrl(url: string): string {
  if (!url.startsWith("file:")) return url.replace(/\?.*/, "");
  const path = url.replace(/^file:(?:\/\/(?=\/))?/, "").replace(/(?:%[0-9a-f]{2})+/gi, (escapes) => {
    const bytes = escapes
      .split("%")
      .slice(1)
      .map((hex) => Number.parseInt(hex, 16));
    return new TextDecoder().decode(Uint8Array.from(bytes));
  });
  return /^\/[a-z]:|^\/\//i.test(path) ? path.replace(/^\/(?!\/)/, "").replaceAll("/", "\\") : path;
}

/** Without what every index's address has. */
export function shortPlace(url: string): string {
  return displayUrl(withoutLogin(url)).replace(/^https?:\/\/|\/(?:simple\/?)?$/g, "");
}

/** A folder or a repository. */
export function hasNoHash({ source }: WheelFile): boolean {
  return source !== undefined && source.kind !== "archive";
}

/** How a file that is not a wheel becomes one: "built from source", "editable, from git main at 1a2b3c4d". */
export function describeSource({ source }: WheelFile): string | undefined {
  if (!source) return undefined;
  const how = source.editable ? "editable," : "built";
  if (!("commit" in source)) return `${how} from ${source.kind === "archive" ? "source" : "a folder"}`;
  const named = source.revision && !source.commit.startsWith(source.revision) ? ` ${source.revision}` : "";
  return `${how} from ${source.kind}${named} at ${source.commit.slice(0, 8)}`;
}
