// Where the readers of every format put what they find.
import path from "node:path";
import { fileURLToPath } from "node:url";
import { ParseError } from "../../../../shared/errors";
import {
  type Origin,
  parseRule,
  type Rule,
  rulesOfLine,
  TOOL_NAMES,
  type Tool,
  type WarningKind,
  warningAt,
} from "../../../../shared/model";
import {
  formatMarker,
  formatRequirement,
  parseLocation,
  parseSpecifier,
  plainSpaces,
  type Requirement,
  statementText,
} from "../../../../shared/packaging";
import type { ListFile, ListRole } from "../../../../shared/protocol/api";
import { withoutCredentials } from "../../../../shared/text";
import { conceal, expandVariables, Problems, readTextFile, statOf } from "../../system";
import { emptyInputs, UNNAMED, type UserRequirement, type UserRule } from "./inputs";
import { type Base, parseUserRequirement, toUrl } from "./locations";
import { Settings } from "./settings";

/** A requirement before it is parsed. */
export interface Line extends Partial<Pick<UserRequirement, "hashes" | "editable" | "noDeps" | "settings">> {
  written: string;
  /** With its variables expanded, if that is not just `written`. */
  expanded?: string;
  origin: Origin;
}

export interface ReadOptions {
  /** Texts to read in place of files, by absolute path. */
  overlay?: Readonly<Record<string, string>>;
  /** Leaves out the user's own configuration of pip and uv. */
  isolated?: boolean;
}

export class Collector {
  readonly inputs = emptyInputs();
  readonly problems = new Problems();
  readonly settings = new Settings(this.inputs, this.problems);
  /** Every file that the result depends on, those that could not be read too. */
  readonly paths = new Set<string>();
  /** Those that the window can edit. */
  readonly lists = new Map<string, ListFile & { text: string }>();
  private readonly listedRules = new Map<string, Origin>();
  private readonly done = new Set<string>();

  constructor(readonly options: ReadOptions = {}) {}

  /** A file that need not be there. */
  async textIfAny(file: string): Promise<string | undefined> {
    this.paths.add(file);
    const isFile = (await statOf(file).catch(() => undefined))?.isFile();
    return this.options.overlay?.[file] ?? (isFile ? (await readTextFile(file)).text : undefined);
  }

  /** The Pythons that a project is for. */
  async expectPython(origin: Origin, read: () => string | undefined): Promise<void> {
    await this.problems.check(origin, () => {
      const python = parseSpecifier(plainSpaces(read() ?? ""), "lenient");
      if (python.length) this.inputs.expectations.push({ origin, python, isBinding: false });
    });
  }

  /** Names each key of a tool's table that is not among those `known`. */
  warnOfUnread(table: object, known: readonly string[], tool: Tool, originOf: (key: string) => Origin): void {
    for (const key of Object.keys(table).filter((each) => !known.includes(each)))
      this.warn(originOf(key), `Unknot does not read ${key}, so ${TOOL_NAMES[tool]} may resolve otherwise`);
  }

  /** True the first time that it is asked about these. */
  isNew(...identity: unknown[]): boolean {
    const key = JSON.stringify(identity);
    return !this.done.has(key) && Boolean(this.done.add(key));
  }

  expand(text: string): string {
    return expandVariables(text, this.inputs.used.variables);
  }

  warn(origin: Origin, text: string, kind: WarningKind = "ignored-input"): void {
    this.inputs.warnings.push(warningAt(origin, kind, conceal(text)));
  }

  parse({ written, expanded = written, origin, editable, hashes = [], ...rest }: Line, base: Base): UserRequirement {
    const { requirement, warning } = parseUserRequirement(expanded, base, editable);
    // PDM writes #egg= itself.
    if (warning && !written.includes("{PROJECT_ROOT}")) this.warn(origin, warning, "reinterpreted-input");
    this.watch(requirement);
    const text = withoutCredentials(statementText({ requirement: written, editable: Boolean(editable) }));
    return { requirement, text, origin, hashes, editable, ...rest };
  }

  add(line: Line, role: ListRole, base: Base): void {
    const { origin, expanded = line.written } = line;
    if (line.editable && role === "constraint") {
      this.warn(origin, "an editable line is no constraint, and was skipped");
      return;
    }
    const parsed = this.parse(line, base);
    const { requirement } = parsed;
    if (role !== "requirement" && requirement.extras.length)
      throw new ParseError(`${role} lists take no extras`, expanded.indexOf("["));
    if (role !== "requirement" && requirement.name === UNNAMED)
      throw new ParseError(`in ${role} lists a path or URL needs its name, as in: name @ URL`);
    if (role === "requirement" || role === "constraint") {
      (role === "requirement" ? this.inputs.requirements : this.inputs.constraints).push(parsed);
      return;
    }
    const key = `${role} ${requirement.name} ${requirement.marker ? formatMarker(requirement.marker) : ""}`;
    const earlier = this.listedRules.get(key);
    if (earlier) throw new ParseError(`${requirement.name} is already on line ${earlier.line} of ${earlier.source}`);
    this.listedRules.set(key, origin);
    for (const rule of rulesOfLine(role, requirement.url ? formatRequirement(requirement) : expanded)) {
      parseRule(rule);
      this.inputs.rules.push({ rule, origin, editable: line.editable });
    }
  }

  /** Its URLs become absolute. */
  addRule(written: Rule, origin: Origin, base: Base, more?: Omit<UserRule, "rule" | "origin">): void {
    const rule = { ...written };
    // A rule that is off may name a variable that is not set.
    if (rule.enabled === false) parseRule(rule);
    else if (rule.url) rule.url = toUrl(this.expand(rule.url.trim()), base);
    else if (rule.requirement) rule.requirement = this.expand(rule.requirement);
    if (rule.enabled !== false && parseRule(rule).subject.url)
      rule.requirement = formatRequirement(
        this.parse({ written: rule.requirement?.trim() ?? "", origin }, base).requirement,
      );
    this.inputs.rules.push({ rule, origin, ...more });
  }

  private watch({ url }: Requirement): void {
    if (!url?.startsWith("file:") || url.includes(".whl")) return;
    const { url: folder, subdirectory = "" } = parseLocation(url);
    for (const name of ["pyproject.toml", "setup.cfg", "setup.py"])
      this.paths.add(path.join(fileURLToPath(folder), subdirectory, name));
  }
}
