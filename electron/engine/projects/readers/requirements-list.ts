// Reads a list in pip's format.
import { messageOf, ParseError, tryParse } from "../../../../shared/errors";
import { LIMITS } from "../../../../shared/limits";
import { type Origin, toWarning } from "../../../../shared/model";
import {
  foreignFormat,
  fromPipList,
  isPipList,
  type LineOption,
  type LogicalLine,
  logicalLines,
  type OptionName,
  parseMarker,
  parseRequirement,
  positionOf,
  splitLine,
} from "../../../../shared/packaging";
import type { ListRole } from "../../../../shared/protocol/api";
import { conceal, expandVariables } from "../../system";
import type { Collector, Line } from "../model/collector";
import type { Base } from "../model/locations";
import { checkedSetting } from "../model/settings";

export interface List {
  text: string;
  /** As origins name it. */
  source: string;
  role: ListRole;
  folder: string;
  inTerminal?: boolean;
  /** Reads what a -r or -c line names. */
  include(location: string, role: ListRole): Promise<void>;
}

export async function readList(list: List, collector: Collector): Promise<void> {
  const { text, source } = list;
  const foreign = foreignFormat(text);
  if (foreign) return collector.problems.add({ source, line: foreign.line, column: 1 }, foreign.cause);
  // A failed `pip freeze >` leaves one, and the result would look like success.
  if (text.trim() === "") collector.inputs.warnings.push(toWarning("empty-input", `${source} is empty`));
  const isTable = isPipList(text);
  const hasEditables = isTable && /Editable project location\s*$/m.test(text);
  if (isTable)
    collector.inputs.warnings.push(
      toWarning("reinterpreted-input", `${source} is the output of "pip list", and each row is read as a pin`),
    );
  for (const line of logicalLines(text)) {
    if (line.text.length > LIMITS.lineLength) {
      collector.problems.add({ source, line: line.number }, `the line has more than ${LIMITS.lineLength} characters`);
      continue;
    }
    const written = isTable ? fromPipList(line.text) : line.text;
    if (written !== line.text && hasEditables && /[/\\]/.test(line.text) && written)
      collector.warn(
        { source, line: line.number },
        `${written} was an editable project, and is looked for on the indexes; to use its folder, write -e PATH`,
        "reinterpreted-input",
      );
    if (written) await readLine({ ...line, text: written }, list, collector);
  }
}

/** pip applies these wherever they stand, after a requirement too. */
const FOR_WHOLE_FILE: readonly OptionName[] = ["no-binary", "only-binary", "all-releases", "only-final"];

async function readLine(
  line: LogicalLine,
  { text, source, role, folder, inTerminal, include }: List,
  collector: Collector,
): Promise<void> {
  const origin = { source, line: line.number };
  const base: Base = { folder, isList: true, inTerminal };
  const check = <T>(start: number, step: () => T | Promise<T>, last = Infinity): Promise<T | undefined> =>
    collector.problems.check(
      (offset): Origin => ({ source, ...positionOf(text, line, Math.min(start + offset, last)) }),
      step,
    );
  const expanded = await check(0, () => expandIfItMatters(line.text, origin, collector));
  // Behind a variable, offsets no longer match the file.
  const last = expanded === line.text ? Infinity : line.text.indexOf("${");
  const statement = expanded === undefined ? undefined : await check(0, () => splitLine(expanded), last);
  if (!statement) return;
  const { requirement, editable, options, strays } = statement;
  const isRuleList = role === "relax" || role === "override";
  const parts: Line = { written: requirement, origin, editable: editable || undefined };

  if (strays.length) {
    const fault = `"${strays.join(" ")}" belongs to no option`;
    if (isRuleList) return collector.problems.add(origin, conceal(fault));
    collector.warn(origin, `${fault}, and is skipped as in pip; a requirement has to start its own line`);
  }
  for (const option of options) {
    const { name, value } = option;
    const read = async (): Promise<void> => {
      if (isRuleList) throw new ParseError(`${role} lists take no options`);
      if (requirement && !FOR_WHOLE_FILE.includes(name)) addOption(parts, option, options, collector);
      else if (name === "requirement" || name === "constraint") await include(value, name);
      else collector.settings.apply(name, value, origin, base);
    };
    await check(option.offset, read, last);
  }
  if (!requirement) return;
  const add = (): void => {
    const written = expanded === line.text ? requirement : splitLine(line.text).requirement;
    try {
      collector.add({ ...parts, written, expanded: requirement }, role, base);
    } catch (error) {
      // A line for another platform may have a URL that cannot be used here.
      const { url, marker } = tryParse(() => parseRequirement(requirement)) ?? {};
      if (isRuleList || !url || !marker || !(error instanceof ParseError)) throw error;
      collector.inputs.expectations.push({ origin, marker, fault: conceal(error.message), isBinding: true });
    }
  };
  await check(statement.offset, add, last);
}

/** A line for another platform may name a variable that only that platform has. It is then left out. */
function expandIfItMatters(text: string, origin: Origin, { inputs }: Collector): string | undefined {
  try {
    return expandVariables(text, inputs.used.variables);
  } catch (error) {
    const marker = tryParse(() => parseMarker(/;([^;]*)$/.exec(splitLine(text).requirement)?.[1] ?? ""));
    if (!marker) throw error;
    inputs.expectations.push({ origin, marker, fault: messageOf(error), isBinding: true });
    return undefined;
  }
}

const HASH_DIGITS = new Map([
  ["sha256", 64],
  ["sha384", 96],
  ["sha512", 128],
]);

function isHash({ name, value }: LineOption): boolean {
  const [, algorithm = "", digest = ""] = /^(\w+):([0-9a-f]+)$/.exec(value.toLowerCase()) ?? [];
  return name === "hash" && HASH_DIGITS.get(algorithm) === digest.length;
}

function addOption(line: Line, option: LineOption, all: readonly LineOption[], collector: Collector): void {
  const { name, value } = option;
  if (name === "no-deps") line.noDeps = true;
  else if (name === "config-settings") line.settings = [...(line.settings ?? []), checkedSetting(value)];
  else if (name !== "hash")
    collector.warn(line.origin, `--${name} has no effect after a requirement; give it a line of its own`);
  else if (line.editable) collector.warn(line.origin, "--hash has no effect on an editable project");
  else if (isHash(option)) line.hashes = [...(line.hashes ?? []), value.toLowerCase()];
  else {
    const fault = `--hash needs sha256: and 64 hex digits, or a sha384 or sha512, not "${value}"`;
    // No file can have it, so it is harmless beside a hash that one can have.
    if (!all.some(isHash)) throw new ParseError(fault);
    collector.warn(line.origin, fault);
  }
}
