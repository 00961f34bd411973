// What a bundle must not tell of the machine that made it. Both work on every text in plain data.
import { withoutSecrets, withTexts } from "../../../../shared/text";
import { concealAll } from "../../system";

/** Leaves only the last part of each file: URL. */
export function withoutLocalPaths<T>(data: T): T {
  return withTexts(data, (text) => text.replace(/file:\/\/[^\s#"]*\/(?=[^\s#"/])/g, "file:///"));
}

export function withoutAnySecrets<T>(data: T): T {
  return withTexts(concealAll(data), withoutSecrets);
}
