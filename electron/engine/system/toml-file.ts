import { parse, TomlError } from "smol-toml";
import * as z from "zod";
import { messageOf, UnknotError } from "../../../shared/errors";
import { describeOrigin, type Origin } from "../../../shared/model";
import { closest } from "../../../shared/near-names";
import { type Position, positionKey, tidied, tomlPositions } from "../../../shared/toml-positions";
import { Problems } from "./problems";

export interface TomlFile {
  table: Record<string, unknown>;
  /** Where the value at a key path is written. */
  originOf(...keys: PropertyKey[]): Origin;
  /** The same with a column, for an offset into the string that is an item of an array. */
  faultAt(keys: PropertyKey[], offset: number): Origin;
  /** Throws with every fault, each at its line. */
  checked<T>(schema: z.ZodType<T>): T;
}

export function parseTomlFile(written: string, source: string): TomlFile {
  const text = tidied(written);
  return withPositions(parseToml(text, source), text, source);
}

/** JSON is laid out as an inline table is, so its values are found in the same way. */
export function parseJsonFile(text: string, source: string): TomlFile {
  const table = parseJson(text, source);
  if (!(table instanceof Object)) throw new UnknotError(`${source}, line 1: expected an object`);
  return withPositions({ ...table }, text, source);
}

export function parseJson(text: string, source: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const at = jsonFaultAt(text);
    const cause = at < text.length ? `${JSON.stringify(text[at])} cannot stand here` : "it ends too soon";
    throw new UnknotError(`${source}, line ${text.slice(0, at).split("\n").length}: not valid JSON: ${cause}`);
  }
}

/** The length of the longest start of the text that could still become JSON. V8 gives no position for many faults. */
function jsonFaultAt(text: string): number {
  let [sound, broken] = [0, text.length + 1];
  while (broken - sound > 1) {
    const middle = (sound + broken) >> 1;
    if (isStartOfJson(text.slice(0, middle))) sound = middle;
    else broken = middle;
  }
  return sound;
}

function isStartOfJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch (error) {
    const message = messageOf(error);
    return message.startsWith("Unexpected end") || Number(/JSON at position (\d+)/.exec(message)?.[1]) === text.length;
  }
}

function withPositions(table: TomlFile["table"], text: string, source: string): TomlFile {
  let positions: Map<string, Position> | undefined;
  function positionOf(keys: readonly PropertyKey[]): Pick<Position, "line" | "column"> {
    positions ??= tomlPositions(text);
    return positions.get(positionKey(keys)) ?? (keys.length ? positionOf(keys.slice(0, -1)) : { line: 1, column: 1 });
  }
  const originOf = (...keys: PropertyKey[]): Origin => ({ source, line: positionOf(keys).line });
  return {
    table,
    originOf,
    faultAt: (keys, offset) => ({
      ...originOf(...keys),
      column: positionOf(keys).column + (typeof keys.at(-1) === "number" ? 1 + offset : 0),
    }),
    checked(schema) {
      // By each issue's list of unknown keys. Only an error map is told which table's schema raised an issue.
      const knownKeys = new Map<unknown, string[]>();
      const result = schema.safeParse(table, {
        error: ({ keys, inst }) => void (inst instanceof z.ZodObject && knownKeys.set(keys, Object.keys(inst.shape))),
      });
      if (result.success) return result.data;
      const problems = new Problems();
      for (const issue of result.error.issues) {
        if (issue.code === "unrecognized_keys") {
          for (const key of issue.keys) {
            const [meant] = closest(key, knownKeys.get(issue.keys) ?? []);
            problems.add(
              originOf(...issue.path, key),
              `"${key}" is not a known key here${meant ? `; did you mean "${meant}"?` : ""}`,
            );
          }
        } else {
          const key = issue.path.filter((each) => typeof each === "string").at(-1);
          const cause = issue.message
            .replace(/^Invalid \w+: /, "")
            .replace(/^expected \w+, received undefined$/, "it is missing")
            .replace(
              /^expected array, received object$/,
              "expected a list; each table of one has double brackets, as in [[name]]",
            );
          problems.add(originOf(...issue.path), `"${key}": ${cause}`);
        }
      }
      throw problems.toError();
    },
  };
}

function parseToml(text: string, source: string): Record<string, unknown> {
  try {
    return parse(text, { integersAsBigInt: "asNeeded" });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const isFence = text.split("\n")[error.line - 1]?.startsWith("```");
    const cause = isFence
      ? "``` is Markdown; take that line out"
      : error.message.replace(/^Invalid TOML document: /, "").replace(/\n.*/s, "");
    throw new UnknotError(
      `${describeOrigin({ source, line: error.line, column: error.column })}: not valid TOML: ${cause}`,
    );
  }
}
