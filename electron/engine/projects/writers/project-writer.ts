import { isDeepStrictEqual } from "node:util";
import { patch } from "@decimalturn/toml-patch";
import { stringify } from "smol-toml";
import { UnknotError } from "../../../../shared/errors";
import { targetName } from "../../../../shared/model";
import { withoutCredentials } from "../../../../shared/text";
import { attempt, displayPath } from "../../system";
import type { ProjectData } from "../model/project-schema";
import { parseProject } from "../readers/project-file";

const plain = (value: ProjectData): ProjectData => JSON.parse(JSON.stringify(value));

function readsAs(text: string, data: ProjectData): boolean {
  return attempt(() => isDeepStrictEqual(plain(parseProject(text, "").data), data)) ?? false;
}

/** The text of unknot.toml. Given the text that is there now, it keeps that text's comments and order. */
export function projectText(file: string, project: ProjectData, current?: string): string {
  const data = plain(project);
  const json = JSON.stringify(data, null, 1);
  if (withoutCredentials(json) !== json) {
    throw new UnknotError(
      `${displayPath(file)} was not saved: a URL holds a user name or password, and this file is meant to be shared`,
    );
  }
  for (const write of current === undefined
    ? [() => stringify(data)]
    : waysToPatch(withoutRemoved(current, data), data)) {
    const text = attempt(write);
    if (text !== undefined && readsAs(text, data)) return text;
  }
  throw new UnknotError(
    `${displayPath(file)} was not saved: its layout could not be kept. Make this change in an editor`,
  );
}

const without = <T extends object>(table: T, keys: readonly (keyof T)[]): T => ({
  ...table,
  ...Object.fromEntries(keys.map((key) => [key, undefined])),
});

/** Patched in one go, the entry after a removed one would be written over it, and get its comments. */
function withoutRemoved(current: string, { bundle: now }: ProjectData): string {
  const had = parseProject(current, "").data;
  if (!had.bundle || !now) return current;
  function survivors<T>(old: T[] | undefined, staying: T[] = [], isSame: (a: T, b: T) => boolean): T[] | undefined {
    const kept = old?.filter((each) => staying.some((other) => isSame(each, other)));
    return kept?.length ? kept : undefined;
  }
  const bundle = {
    ...had.bundle,
    target: survivors(had.bundle.target, now.target, (a, b) => targetName(a) === targetName(b)),
    // One that is only renamed stays.
    flavour: survivors(
      had.bundle.flavour,
      now.flavour,
      (a, b) => a.name === b.name || isDeepStrictEqual({ ...a, name: "" }, { ...b, name: "" }),
    ),
  };
  const data = plain({ ...had, bundle });
  const text = attempt(() => withoutNewGaps(patchTables(current, data), current));
  return text && readsAs(text, data) ? text : current;
}

const TABLES = ["bundle", "rule", "accept"] as const;

/** The best first. toml-patch cannot start an array of tables, and gets some edits of them wrong. */
function waysToPatch(current: string, data: ProjectData): (() => string | undefined)[] {
  const had = parseProject(current, "").data;
  const { bundle } = data;
  const marks = (text: string): number => text.split("#").length - 1;

  /** `afresh` are written anew at the end of the file. */
  function write(afresh: readonly (typeof TABLES)[number][]): string | undefined {
    const cleared = afresh.length ? patchTables(current, without(had, afresh)) : current;
    const inValues = marks(JSON.stringify(afresh.map((key) => had[key])));
    if (marks(cleared) + inValues < marks(current)) return undefined;
    const tables = TABLES.filter((key) => data[key] && (!had[key] || afresh.includes(key)));
    const lists = (["target", "flavour"] as const).filter(
      (key) => !tables.includes("bundle") && bundle?.[key] && !had.bundle?.[key],
    );
    const added = [
      ...lists.map((key) => stringify({ bundle: { [key]: bundle?.[key] } }).replace(/^\[bundle\]\s*/, "")),
      ...tables.map((key) => stringify({ [key]: data[key] })),
    ];
    const rest = patchTables(cleared, without({ ...data, bundle: bundle && without(bundle, lists) }, tables));
    if (added.length === 0) return withoutNewGaps(rest, current);
    const text = `${[rest, ...added].map((part) => part.trimEnd()).join("\n\n")}\n`;
    return withoutNewGaps(current.includes("\r\n") ? text.replace(/\r?\n/g, "\r\n") : text, current);
  }
  return [
    () => write([]),
    () => write(["bundle"]),
    () => write(["rule"]),
    () => write(["accept"]),
    () => write(["bundle", "rule"]),
    () => write(TABLES),
    () => patchTables(current, data),
  ];
}

const TOUCHING_TABLE = /^([^#\s].*(\r?\n))(?=(?:#.*\r?\n)*\[\[)/gm;

/** toml-patch would add to a table below the next one's comment, so each such comment rides on its own header meanwhile. */
function patchTables(text: string, data: ProjectData): string {
  const comments: string[] = [];
  const tagged = text.replace(
    /(?<=\n\r?\n)((?:#.*\r?\n)+)(\[.*)/g,
    (_, comment: string, header: string) => `${header} #unknot${comments.push(comment) - 1}`,
  );
  const patched = patch(tagged, plain(data)).replace(
    /^(\[.*?) +#unknot(\d+)/gm,
    (_, header: string, at: string) => comments[Number(at)] + header,
  );
  return text.match(TOUCHING_TABLE) ? patched : patched.replace(TOUCHING_TABLE, "$1$2");
}

/** Removing a table leaves its blank lines behind. */
function withoutNewGaps(text: string, before: string): string {
  const gap = /(\r?\n)(?:\r?\n){2,}/g;
  return before.match(gap) || before.includes('"""') || before.includes("'''") ? text : text.replace(gap, "$1$1");
}
