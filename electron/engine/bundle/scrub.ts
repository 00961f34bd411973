// What a bundle must not tell of the machine that made it. Both work on every text in plain data.
import { withoutSecrets } from "../../../shared/text";
import { concealAll } from "../system/variables";

function withTexts<T>(data: T, edit: (text: string) => string): T {
  return JSON.parse(JSON.stringify(data, (_key, value) => (typeof value === "string" ? edit(value) : value)));
}

/** Leaves only the last part of each file: URL. */
export function withoutLocalPaths<T>(data: T): T {
  return withTexts(data, (text) => text.replace(/file:\/\/[^\s#"]*\/(?=[^\s#"/])/g, "file:///"));
}

export function withoutAnySecrets<T>(data: T): T {
  return withTexts(concealAll(data), withoutSecrets);
}
