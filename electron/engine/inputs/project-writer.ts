import { isDeepStrictEqual } from "node:util";
import { patch } from "@decimalturn/toml-patch";
import { stringify } from "smol-toml";
import { UnknotError } from "../../../shared/errors";
import { withoutCredentials } from "../../../shared/text";
import { type ProjectData, parseProject } from "./project-file";
import { displayPath } from "./text-file";

/** The text of unknot.toml. Given the text that is there now, it keeps that text's comments and order. */
export function projectText(file: string, project: ProjectData, current?: string): string {
  const plain = (value: ProjectData): ProjectData => JSON.parse(JSON.stringify(value));
  const data = plain(project);
  const json = JSON.stringify(data, null, 1);
  if (withoutCredentials(json) !== json) {
    throw new UnknotError(
      `${displayPath(file)} was not saved: a URL holds a user name or password, and this file is meant to be shared`,
    );
  }
  let text: string;
  try {
    text = current === undefined ? stringify(data) : withoutNewGaps(patchProject(current, data), current);
    if (!isDeepStrictEqual(plain(parseProject(text, file).data), data)) throw new Error("the result reads differently");
  } catch {
    throw new UnknotError(
      `${displayPath(file)} was not saved: its layout could not be kept. Make this change in an editor`,
    );
  }
  return text;
}

/** toml-patch cannot start an array of tables, so the first rules, targets and flavours of a project are appended. */
function patchProject(current: string, data: ProjectData): string {
  const had = parseProject(current, "").data;
  const [kept, added]: [ProjectData, string[]] = [structuredClone(data), []];
  if (data.bundle && !had.bundle) {
    added.push(stringify({ bundle: data.bundle }));
    delete kept.bundle;
  }
  for (const key of ["target", "flavour"] as const) {
    if (!kept.bundle?.[key]?.length || had.bundle?.[key]) continue;
    added.push(stringify({ bundle: { [key]: kept.bundle[key] } }).replace(/^\[bundle\]\s*/, ""));
    delete kept.bundle[key];
  }
  if (data.rule && !had.rule) {
    added.push(stringify({ rule: data.rule }));
    delete kept.rule;
  }
  if (added.length === 0) return patch(current, data);
  const appended = `${[patch(current, kept), ...added].map((part) => part.trimEnd()).join("\n\n")}\n`;
  return current.includes("\r\n") ? appended.replace(/\r?\n/g, "\r\n") : appended;
}

/** Removing a table leaves its blank lines behind. */
function withoutNewGaps(text: string, before: string): string {
  const gap = /(\r?\n)(?:\r?\n){2,}/g;
  return before.match(gap) || before.includes('"""') || before.includes("'''") ? text : text.replace(gap, "$1$1");
}
