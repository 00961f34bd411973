// The manifests and locks that -r takes. To add one, write its reader beside this file and list it here.
// Any other file is read as a list in pip's format.

import path from "node:path";
import type { Reader } from "./reader";

interface Format {
  /** As messages call it. */
  name: string;
  /** Its usual file names. */
  filename: RegExp;
  /** What marks a text as one. */
  content: RegExp;
  /** A lock is taken as it is. A manifest can be edited in the window. */
  isLock: boolean;
  /** Loaded late, since building its schema would slow every start. */
  load(): Promise<Reader>;
}

const FORMATS: Format[] = [
  {
    name: "pyproject.toml",
    filename: /^pyproject\.toml$/,
    content: /^[^\S\r\n]*\[+\s*(?:project|build-system|dependency-groups|tool)\s*[.\]]/m,
    isLock: false,
    load: () => import("./pyproject"),
  },
  {
    name: "pylock.toml",
    filename: /^pylock\.(?:.*\.)?toml$/,
    content: /^[^\S\r\n]*["']?lock-version["']?\s*=/m,
    isLock: true,
    load: () => import("./pylock"),
  },
];

/** Whether a path or URL is not that of a plain list. */
export function isStructured(location: string): boolean {
  return /\.toml(?:\?.*)?$/is.test(location) || formatFilesIn([path.basename(location)]).length > 0;
}

/** By what it holds or, where that says nothing, by its name. It need not be valid. */
export function formatOf(text: string, location = ""): Format | undefined {
  // A lock may have a [tool] table too.
  const locksFirst = [...FORMATS].sort((a, b) => Number(b.isLock) - Number(a.isLock));
  const isNamed = ({ name }: Format): boolean =>
    path
      .basename(location)
      .toLowerCase()
      .includes(name.toLowerCase().replace(/\.toml$/, ""));
  return locksFirst.find(({ content }) => content.test(text)) ?? locksFirst.find(isNamed);
}

/** Those of these file names that a format has, manifests first. */
export function formatFilesIn(names: readonly string[]): string[] {
  return FORMATS.flatMap(({ filename }) => names.filter((name) => filename.test(name)));
}
