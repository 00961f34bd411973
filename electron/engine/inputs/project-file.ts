import { parse, TomlError } from "smol-toml";
import * as z from "zod";
import { UnknotError } from "../../../shared/errors";
import { describeOrigin, type Origin } from "../../../shared/model/resolution";
import { ruleSchema } from "../../../shared/protocol/schemas";
import { Problems } from "./inputs";
import { displayPath, readTextFile } from "./text-file";

export const PROJECT_FILENAME = "unknot.toml";
export const PROJECT_FORMAT = 1;

const strings = z.array(z.string()).optional();

const rulesSchema = z.strictObject({
  format: z.literal(PROJECT_FORMAT).optional(),
  rule: z.array(ruleSchema).optional(),
});

export const projectSchema = rulesSchema.extend({
  requirements: strings,
  "requirement-files": strings,
  "constraint-files": strings,
  "relax-files": strings,
  "override-files": strings,
  "rule-files": strings,
  pre: z.boolean().optional(),
  "no-deps": z.boolean().optional(),
  "ignore-requires-python": z.boolean().optional(),
  "exclude-newer": z.string().optional(),
  target: z.strictObject({ python: z.string().optional(), platform: z.string().optional() }).optional(),
  index: z
    .strictObject({
      url: z.string().optional(),
      "extra-urls": strings,
      "find-links": strings,
      "no-index": z.boolean().optional(),
    })
    .optional(),
});

/** The content of unknot.toml. A rules file is one that has only `format` and `rule`. */
export type ProjectData = z.infer<typeof projectSchema>;

export interface ProjectFile {
  text: string;
  data: ProjectData;
  /** Where the value at a key path is written. */
  originOf(...keys: PropertyKey[]): Origin;
}

export async function readProjectFile(file: string): Promise<ProjectFile> {
  return parseProject((await readTextFile(file)).text, displayPath(file));
}

export function parseProject(text: string, source: string): ProjectFile {
  const table = parseToml(text, source);
  const originOf = (...keys: PropertyKey[]): Origin => ({ source, line: findLine(text, keys, table) });
  if (typeof table.format === "number" && table.format > PROJECT_FORMAT) {
    throw new UnknotError(`${describeOrigin(originOf("format"))}: format ${table.format} needs a newer Unknot`);
  }
  const { data, error } = projectSchema.safeParse(table);
  const problems = new Problems();
  for (const issue of error?.issues ?? []) {
    if (issue.code === "unrecognized_keys") {
      for (const key of issue.keys) problems.add(originOf(...issue.path, key), `"${key}" is not a known key here`);
    } else {
      const key = issue.path.filter((each) => typeof each === "string").at(-1);
      problems.add(originOf(...issue.path), `"${key}": ${issue.message.replace(/^Invalid \w+: /, "")}`);
    }
  }
  problems.throwIfAny();
  return { text, data: data ?? {}, originOf };
}

function parseToml(text: string, source: string): Record<string, unknown> {
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const cause = error.message.replace(/^Invalid TOML document: /, "").replace(/\n.*/s, "");
    throw new UnknotError(`${describeOrigin({ source, line: error.line })}: not valid TOML: ${cause}`);
  }
}

/** The TOML parser gives no positions, so this follows a key path through the text as far as it can. */
function findLine(text: string, keys: readonly PropertyKey[], table: unknown): number {
  const lines = text.split(/\r?\n/).map((line) => line.replace(/^\s+|["']/g, ""));
  let at = 0;
  let value = table;
  let name = "";
  const advance = (from: number, matches: (line: string) => boolean): void => {
    at = Math.max(
      at,
      lines.findIndex((line, i) => i >= from && !line.startsWith("#") && matches(line)),
    );
  };
  const opens = (line: string): boolean => /^\[*\s*([^\s=\]]+)\s*[=\]]/.exec(line)?.[1] === name;
  for (const key of keys) {
    value = typeof value === "object" && value !== null ? Reflect.get(value, key) : undefined;
    const item = typeof value === "string" ? value.replace(/["']/g, "") : undefined;
    if (typeof key === "string") {
      name = key;
      advance(at, opens);
    } else if (item !== undefined) {
      advance(at, (line) => line.includes(item));
    } else {
      for (let i = 0; i < Number(key); i++) advance(at + 1, opens);
    }
  }
  return at + 1;
}
