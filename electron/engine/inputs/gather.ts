import path from "node:path";
import { ParseError } from "../../../shared/errors";
import type { Origin } from "../../../shared/model/resolution";
import { parseRule, type Rule } from "../../../shared/model/rule";
import { rulesOfLine } from "../../../shared/model/rule-lists";
import { formatMarker } from "../../../shared/packaging/marker";
import { formatRequirement } from "../../../shared/packaging/requirement";
import { type LineOption, logicalLines, splitLine } from "../../../shared/packaging/requirements-file";
import type { ListFile, ListRole } from "../../../shared/protocol/api";
import { withoutCredentials } from "../../../shared/text";
import { emptyInputs, type Inputs, Problems } from "./inputs";
import { onlyWheels, parseUserRequirement, toUrl } from "./locations";
import { type ProjectData, type ProjectFile, readProjectFile } from "./project-file";
import { displayPath, readTextFile } from "./text-file";

/** A project, or flags put in the shape of one. */
export interface InputSource extends Pick<ProjectFile, "data" | "originOf"> {
  /** Where its relative paths start. */
  folder: string;
}

/** Texts to read in place of files, by absolute path. */
export type Overlay = Readonly<Record<string, string>>;

/** Reads every source, and every file that they name. A later source's index URL replaces an earlier one's. */
export async function gatherInputs(sources: readonly InputSource[], overlay: Overlay = {}): Promise<Inputs> {
  const { problems, inputs } = await gather(sources, overlay);
  problems.throwIfAny();
  return inputs;
}

/** Every file that the sources lead to, and the texts of the lists among them, whatever is wrong with their lines. */
export function filesBehind(
  sources: readonly InputSource[],
  overlay: Overlay = {},
): Promise<Pick<Gatherer, "paths" | "lists">> {
  return gather(sources, overlay);
}

async function gather(sources: readonly InputSource[], overlay: Overlay): Promise<Gatherer> {
  const gatherer = new Gatherer(overlay);
  for (const source of sources) await gatherer.addSource(source);
  return gatherer;
}

const FILE_LISTS = [
  ["requirement-files", "requirement"],
  ["constraint-files", "constraint"],
  ["relax-files", "relax"],
  ["override-files", "override"],
] as const;

class Gatherer {
  readonly inputs = emptyInputs();
  readonly problems = new Problems();
  /** Those that could not be read too. */
  readonly paths = new Set<string>();
  readonly lists = new Map<string, ListFile & { text: string }>();
  private readonly listedRules = new Map<string, Origin>();

  constructor(private readonly overlay: Overlay) {}

  async addSource(source: InputSource): Promise<void> {
    const { data, folder, originOf } = source;
    for (const [key, role] of FILE_LISTS) {
      for (const [i, file] of (data[key] ?? []).entries()) {
        await this.problems.check(originOf(key, i), () => this.addFile(path.resolve(folder, file), role, []));
      }
    }
    for (const [i, text] of (data.requirements ?? []).entries()) {
      const origin = originOf("requirements", i);
      await this.problems.check(origin, () => this.addRequirement(text.trim(), [], "requirement", origin, folder));
    }
    for (const file of data["rule-files"] ?? []) {
      const location = path.resolve(folder, file);
      this.paths.add(location);
      const rules = await this.problems.check(undefined, () => readProjectFile(location));
      if (rules) await this.addRules({ ...rules, folder: path.dirname(location) });
    }
    await this.addRules(source);
    this.inputs.noDeps ||= data["no-deps"];
    this.inputs.ignoreRequiresPython ||= data["ignore-requires-python"];
    const date = data["exclude-newer"];
    if (date !== undefined)
      this.inputs.excludeNewer = await this.problems.check(originOf("exclude-newer"), () => parseCutOff(date));
    for (const option of indexOptions(data)) {
      await this.problems.check(originOf("index"), () => this.applyOption(option, originOf("index"), folder));
    }
  }

  private async addRules({ data, folder, originOf }: InputSource): Promise<void> {
    for (const [i, rule] of (data.rule ?? []).entries()) {
      const origin = originOf("rule", i);
      await this.problems.check(origin, () => this.addRule(rule, origin, folder));
    }
  }

  private addRule(rule: Rule, origin: Origin, folder: string): void {
    const { subject } = parseRule(rule);
    const located = subject.url && formatRequirement(parseUserRequirement(formatRequirement(subject), folder));
    this.inputs.rules.push({ rule: located ? { ...rule, requirement: located } : rule, origin });
  }

  private async addFile(file: string, role: ListRole, including: readonly string[]): Promise<void> {
    if (including.includes(file)) {
      throw new ParseError(`these files include each other: ${[...including, file].map(displayPath).join(" → ")}`);
    }
    if (file.endsWith(".toml")) throw new ParseError(`${displayPath(file)} is TOML, not a list of requirements`);
    // Two files may both include a third.
    if (this.lists.get(file)?.role === role) return;
    const folder = path.dirname(file);
    this.paths.add(file);
    const text = this.overlay[file] ?? (await readTextFile(file)).text;
    this.lists.set(file, { path: file, source: displayPath(file), role, text });
    // A failed `pip freeze >` leaves one, and the result would look like success.
    if (text.trim() === "") this.inputs.warnings.push(`${displayPath(file)} is empty`);
    for (const line of logicalLines(text)) {
      const origin = { source: displayPath(file), line: line.number };
      await this.problems.check(origin, async () => {
        const { requirement, options } = splitLine(line.text);
        if (options.length && (role === "relax" || role === "override"))
          throw new ParseError(`${role} lists take no options`);
        if (requirement) return this.addRequirement(requirement, options, role, origin, folder);
        for (const option of options) {
          if (option.name === "requirement" || option.name === "constraint") {
            await this.addFile(path.resolve(folder, option.value), option.name, [...including, file]);
          } else {
            this.applyOption(option, origin, folder);
          }
        }
      });
    }
  }

  private addRequirement(text: string, options: LineOption[], role: ListRole, origin: Origin, folder: string): void {
    const requirement = parseUserRequirement(text, folder);
    if (role !== "requirement" && requirement.extras.length) throw new ParseError(`${role} lists take no extras`);
    if (role === "requirement" || role === "constraint") {
      const list = role === "requirement" ? this.inputs.requirements : this.inputs.constraints;
      list.push({ requirement, text: withoutCredentials(text), origin, hashes: options.map(hashOf) });
      return;
    }
    const key = `${role} ${requirement.name} ${requirement.marker ? formatMarker(requirement.marker) : ""}`;
    const earlier = this.listedRules.get(key);
    if (earlier) throw new ParseError(`${requirement.name} is already on line ${earlier.line} of ${earlier.source}`);
    this.listedRules.set(key, origin);
    const written = requirement.url ? formatRequirement(requirement) : text;
    for (const rule of rulesOfLine(role, written)) this.addRule(rule, origin, folder);
  }

  private applyOption({ name, value }: LineOption, origin: Origin, folder: string): void {
    const { indexes, warnings } = this.inputs;
    if (name === "index-url") indexes.indexUrl = toUrl(value, folder);
    else if (name === "extra-index-url") indexes.extraIndexUrls.push(toUrl(value, folder));
    else if (name === "find-links") indexes.findLinks.push(toUrl(value, folder));
    else if (name === "no-index") indexes.noIndex = true;
    else if (name === "pre") this.inputs.pre = true;
    else if (name === "editable") throw onlyWheels();
    else if (name === "hash")
      throw new ParseError("--hash must follow a requirement; is a \\ missing on the line before?");
    else if (name === "require-hashes")
      throw new ParseError("--require-hashes is not supported; each --hash is checked without it");
    // Unknot uses nothing but wheels anyway.
    else if (name !== "only-binary" && name !== "prefer-binary") {
      warnings.push(`${origin.source}, line ${origin.line}: --${name} is not supported, and has no effect`);
    }
  }
}

function hashOf({ name, value }: LineOption): string {
  if (name !== "hash") throw new ParseError(`--${name} cannot follow a requirement`);
  if (!/^sha256:[0-9a-f]{64}$/i.test(value))
    throw new ParseError(`--hash needs sha256: and 64 hex digits, not "${value}"`);
  return value.toLowerCase();
}

function indexOptions({ index = {}, pre }: ProjectData): LineOption[] {
  const each = (name: LineOption["name"], values: string[] = []): LineOption[] =>
    values.map((value) => ({ name, value }));
  return [
    ...each("index-url", index.url === undefined ? [] : [index.url]),
    ...each("extra-index-url", index["extra-urls"]),
    ...each("find-links", index["find-links"]),
    ...each("no-index", index["no-index"] ? [""] : []),
    ...each("pre", pre ? [""] : []),
  ];
}

/** A day counts to its end in UTC, so that every machine gets the same answer. */
function parseCutOff(text: string): number {
  const [, day, time = "T23:59:59.999Z"] = /^(\d{4}-\d\d-\d\d)(T[\d:.]+(?:Z|[+-]\d\d:\d\d))?$/.exec(text) ?? [];
  const moment = Date.parse(`${day}${time}`);
  if (!day || Number.isNaN(moment) || !new Date(day).toISOString().startsWith(day)) {
    throw new ParseError(`exclude-newer needs a date such as 2025-01-31 or 2025-01-31T12:00:00Z, not "${text}"`);
  }
  return moment;
}
