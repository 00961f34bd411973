// The dependencies under [tool.poetry].

import { unique } from "../../../../shared/collections";
import { ParseError } from "../../../../shared/errors";
import type { Origin } from "../../../../shared/model";
import {
  asTable,
  formatRequirement,
  fromPoetry,
  fromPoetryPython,
  isRuledOut,
  normalizeName,
  type TableDependency,
  withExtrasOn,
} from "../../../../shared/packaging";
import { withoutCredentials } from "../../../../shared/text";
import type { PoetryDependencies, PoetrySettings } from "../../sources";
import type { Collector } from "../model/collector";
import type { UserRequirement } from "../model/inputs";
import type { PyprojectFile } from "../readers/pyproject-file";

const KNOWN_KEYS =
  "version extras optional python platform markers source allow-prereleases git branch tag rev subdirectory path file develop url".split(
    " ",
  );

export interface PoetryDependency {
  name: string;
  table: TableDependency;
  origin: Origin;
}

/** Those of a group or, without one, the project's own. */
export function poetryDependencies({ data, toml }: PyprojectFile, group?: string): PoetryDependency[] {
  const { dependencies: main, "dev-dependencies": dev, group: groups } = data.tool?.poetry ?? {};
  const listed = (table: PoetryDependencies | undefined, ...keys: string[]): PoetryDependency[] =>
    Object.entries(table ?? {}).flatMap(([name, value]) =>
      name.toLowerCase() === "python"
        ? []
        : [value].flat().map((each, i) => ({
            name,
            table: asTable(each),
            origin: toml.originOf("tool", "poetry", ...keys, name, ...(Array.isArray(value) ? [i] : [])),
          })),
    );
  if (group === undefined) return listed(main, "dependencies");
  return [
    ...listed(group === "dev" ? dev : {}, "dev-dependencies"),
    ...listed(groups?.[group]?.dependencies, "group", group, "dependencies"),
  ];
}

export function poetryGroups({ group = {}, "dev-dependencies": dev }: PoetrySettings = {}): string[] {
  return unique([...(dev ? ["dev"] : []), ...Object.keys(group)]);
}

export class PoetryTables {
  readonly extras: string[];
  readonly groups: string[];
  /** Whether this table, and not [project], says what the project needs. */
  readonly hasDependencies: boolean;
  private readonly settings: PoetrySettings;
  private readonly taken = new Set<number>();

  constructor(
    private readonly file: PyprojectFile,
    private readonly collector: Collector,
  ) {
    const { project, tool } = file.data;
    this.settings = tool?.poetry ?? {};
    this.extras = Object.keys(this.settings.extras ?? {});
    this.groups = poetryGroups(this.settings);
    this.hasDependencies =
      !project?.dependencies &&
      (this.settings.dependencies !== undefined || (!project && this.settings.name !== undefined));
  }

  async expectPython(): Promise<void> {
    const { python = "*" } = this.settings.dependencies ?? {};
    await this.collector.expectPython(this.file.toml.originOf("tool", "poetry", "dependencies", "python"), () => {
      if (Array.isArray(python)) throw new ParseError("python takes one constraint");
      return fromPoetryPython(asTable(python).version ?? "*");
    });
  }

  async addMain(extras: readonly string[]): Promise<void> {
    const named = extras
      .flatMap((extra) => this.settings.extras?.[extra] ?? [])
      .map((each) => normalizeName(each.replace(/\[.*/, "")));
    const standard = Object.values(this.file.data.project?.["optional-dependencies"] ?? {})
      .flat()
      .map((line) => normalizeName(/^\s*([\w.-]*)/.exec(line)?.[1] ?? ""));
    for (const [i, dependency] of poetryDependencies(this.file).entries()) {
      const name = normalizeName(dependency.name);
      // Beside [project], an entry only narrows that table's line, or says where it is from.
      const narrows = !this.hasDependencies || (dependency.table.optional && standard.includes(name));
      const isWanted = narrows || !dependency.table.optional || named.includes(name);
      if (isWanted && !this.taken.has(i)) await this.add(dependency, extras, Boolean(narrows));
      if (isWanted) this.taken.add(i);
    }
  }

  /** Returns the groups that it includes. */
  async addGroup(group: string): Promise<string[]> {
    const narrows = this.file.data["dependency-groups"]?.[group] !== undefined;
    for (const dependency of poetryDependencies(this.file, group)) await this.add(dependency, [], narrows);
    return this.settings.group?.[group]?.["include-groups"] ?? [];
  }

  private async add(
    { name, table, origin }: PoetryDependency,
    extras: readonly string[],
    narrows: boolean,
  ): Promise<void> {
    const { collector, file } = this;
    const { inputs } = collector;
    collector.warnOfUnread(table, KNOWN_KEYS, "poetry", () => origin);
    await collector.problems.check(origin, () => {
      const editable =
        table.develop === true && !table.url && !/\.(?:whl|gz|zip)$/.test(String(table.path)) ? true : undefined;
      const written = fromPoetry(name, table);
      const parsed = collector.parse({ written, origin, editable }, { folder: file.folder, hasAlternatives: true });
      const marker = withExtrasOn(parsed.requirement.marker, (extra) => extras.map(normalizeName).includes(extra));
      if (isRuledOut(marker)) return;
      const line: UserRequirement = {
        ...parsed,
        text: withoutCredentials(written),
        requirement: { ...parsed.requirement, marker },
      };
      const { url, specifier } = line.requirement;
      if (table["allow-prereleases"] !== undefined)
        inputs.releases.set(line.requirement.name, table["allow-prereleases"] ? "all-releases" : "only-final");
      if (!narrows) inputs.requirements.push(line);
      else if (url)
        inputs.rules.push({
          rule: { kind: "override", requirement: formatRequirement({ ...line.requirement, extras: [] }) },
          origin,
          editable,
          tool: "poetry",
        });
      else if (specifier.length) inputs.constraints.push({ ...line, requirement: { ...line.requirement, extras: [] } });
    });
  }
}
