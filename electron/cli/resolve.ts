import { writeFile } from "node:fs/promises";
import { toPylock, toRequirementsText } from "../../shared/model/exports";
import type { Resolution } from "../../shared/model/resolution";
import { count } from "../../shared/text";
import { chooseTarget } from "../engine/python/target";
import { type InputOptions, toLaunch } from "./options";
import { conflictReport, toJson } from "./report";
import { withSession } from "./session";
import { EXIT, inert, note, print, warn } from "./terminal";

const FORMATS = { requirements: toRequirementsText, json: toJson, pylock: toPylock } satisfies Record<
  string,
  (resolution: Resolution) => string
>;

interface ResolveOptions extends InputOptions {
  format: keyof typeof FORMATS;
  output?: string;
}

export function resolveCommand(requirements: string[], options: ResolveOptions): Promise<number> {
  return withSession(toLaunch(options, requirements), async ({ engine, inputs, target, call }) => {
    const resolution = await engine.resolve(inputs, await chooseTarget(target, options.python), call);
    const resolved = resolution.status === "resolved";
    warn(resolution.warnings);
    // A best effort must never be taken for pins that work, so only JSON, which says so, is written for a conflict.
    if (resolved || options.format === "json") {
      const text = FORMATS[options.format](resolution);
      if (options.output === undefined) print(text);
      else await writeFile(options.output, inert(text));
    }
    note(
      resolved
        ? `Resolved ${count(resolution.packages.length, "package")} for ${resolution.target.label}.`
        : conflictReport(resolution),
    );
    return resolved ? EXIT.success : EXIT.finding;
  });
}
