// A pyproject.toml as an input: what its project needs, and not the project itself.
import { existsSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import * as z from "zod";
import { unique } from "../../../../shared/collections";
import { ParseError } from "../../../../shared/errors";
import { LIMITS } from "../../../../shared/limits";
import { type Tool, toWarning } from "../../../../shared/model";
import { bothMarkers, formatMarker, type Marker, normalizeName, plainSpaces } from "../../../../shared/packaging";
import type { Offers } from "../../../../shared/protocol/api";
import { hasStaticDependencies } from "../../sources";
import type { TomlFile } from "../../system";
import type { Collector, Line } from "../model/collector";
import { UNNAMED } from "../model/inputs";
import { PoetryTables } from "../tools/poetry-tables";
import { readToolSettings, toolOf } from "../tools/tool-settings";
import { workspaceOf } from "../tools/uv-workspace";
import { type PyprojectFile, parsePyproject, withProjectRoot } from "./pyproject-file";
import type { Pyproject } from "./pyproject-schema";
import { chosenIn, chosenOf, type InputFile, type Offered } from "./reader";

const includeSchema = z.object({ "include-group": z.string() });

export async function read(input: InputFile, collector: Collector): Promise<Offered> {
  const file = parsePyproject(input);
  const workspace = await workspaceOf(file, collector);
  const tool = toolOf(file, workspace);
  const reader = new PyprojectReader(
    input,
    file,
    collector,
    workspace.root === file && !file.data.project ? workspace.members : [],
  );
  const offered = { ...reader.offers, defaultGroups: defaultGroupsOf(file.data, reader.offers.groups, tool) };
  const chosen = chosenIn(offered, input.selection);
  await reader.add(chosen);
  await readToolSettings({ file, workspace, tool, chosen: reader.chosen }, collector);
  const name = file.data.project?.name ?? file.data.tool?.poetry?.name;
  return { ...offered, name, tool, root: workspace.root.folder, isOpen: reader.isDynamic };
}

function defaultGroupsOf({ tool: tables }: Pyproject, groups: string[], tool: Tool | undefined): string[] {
  if (tool === "poetry") return groups.filter((group) => !tables?.poetry?.group?.[group]?.optional);
  const named = tool === "pdm" ? "all" : tool === "uv" ? (tables?.uv?.["default-groups"] ?? ["dev"]) : [];
  return named === "all" ? groups : chosenOf(groups, named.map(normalizeName));
}

class PyprojectReader {
  readonly offers: Offers;
  readonly isDynamic: boolean;
  /** With the extras and groups that the chosen ones ask for in turn. */
  readonly chosen: Pick<Offers, "extras" | "groups"> = { extras: [], groups: [] };
  private readonly taken = new Set<string>();
  private readonly toml: TomlFile;
  private readonly data: Pyproject;
  private readonly poetry: PoetryTables;
  private readonly extras: Record<string, string[]>;
  private readonly groups: Record<string, unknown[]>;
  private readonly members: PyprojectReader[];

  /** `members` are those of its workspace, which a root that is no project stands for. */
  constructor(
    private readonly input: InputFile,
    file: PyprojectFile,
    private readonly collector: Collector,
    members: readonly PyprojectFile[] = [],
  ) {
    ({ toml: this.toml, data: this.data } = file);
    const { project, tool, "build-system": buildSystem, "dependency-groups": groups = {} } = file.data;
    this.poetry = new PoetryTables(file, collector);
    this.extras = project?.["optional-dependencies"] ?? {};
    this.groups = groups;
    const ofTools = [
      ...(tool?.uv?.["dev-dependencies"] ? ["dev"] : []),
      ...Object.keys(tool?.pdm?.["dev-dependencies"] ?? {}),
      ...this.poetry.groups,
    ];
    this.members = members.map(
      (each) =>
        new PyprojectReader({ ...input, text: each.text, source: each.source, folder: each.folder }, each, collector),
    );
    const ofMembers = (key: "extras" | "groups"): string[] => this.members.flatMap(({ offers }) => offers[key]);
    this.offers = {
      extras: unique([...Object.keys(this.extras), ...this.poetry.extras, ...ofMembers("extras")]),
      groups: unique([...Object.keys(groups), ...ofTools, ...ofMembers("groups")]),
    };
    const isBuildable = buildSystem !== undefined || existsSync(path.join(input.folder, "setup.py"));
    // Extras that are dynamic matter only if one is asked for.
    const wantsExtras = input.selection.allExtras || input.selection.extras.length > 0;
    const dynamic = project?.dynamic?.filter((field) => wantsExtras || field !== "optional-dependencies");
    const isStatic = project ? hasStaticDependencies({ ...project, dynamic }, input.text) : !isBuildable;
    this.isDynamic = !isStatic && !this.poetry.hasDependencies;
  }

  async add({ extras, groups }: Pick<Offers, "extras" | "groups">): Promise<void> {
    const { input, toml, data, collector, poetry, members } = this;
    const { selection, source } = input;
    const isBareRoot = members.length > 0;
    for (const member of members) await this.addMember(member, { extras, groups });
    if (selection.dependencies && !isBareRoot)
      await this.addProject(this.isDynamic ? [...selection.extras, ...extras] : extras);
    for (const group of groups) await this.addGroup(group, []);
    if (
      !data.project?.dependencies &&
      !poetry.hasDependencies &&
      !this.isDynamic &&
      !isBareRoot &&
      extras.length + groups.length === 0
    )
      collector.inputs.warnings.push(
        toWarning("empty-input", `${source} has no "dependencies" under [project], so it asks for nothing`),
      );
    await collector.expectPython(toml.originOf("project", "requires-python"), () => data.project?.["requires-python"]);
    await poetry.expectPython();
  }

  private async addMember(member: PyprojectReader, { extras, groups }: Offers): Promise<void> {
    const { input, collector } = this;
    const origin = { source: `the workspace of ${input.source}` };
    const own = chosenOf(member.offers.extras, extras.map(normalizeName));
    const written = `${member.data.project?.name}${own.length ? `[${own}]` : ""}`;
    if (input.selection.dependencies)
      await collector.problems.check(origin, () => collector.add({ written, origin }, "requirement", input));
    this.chosen.extras.push(...own);
    for (const group of chosenOf(member.offers.groups, groups.map(normalizeName))) await member.addGroup(group, []);
  }

  private async addProject(extras: readonly string[], marker?: Marker): Promise<void> {
    const { input, toml, collector } = this;
    if (!this.isDynamic) {
      await this.addList(this.data.project?.dependencies, ["project", "dependencies"], marker);
      const chosen = chosenOf(this.offers.extras, extras.map(normalizeName));
      this.chosen.extras.push(...chosen);
      await this.poetry.addMain(chosen);
      for (const extra of chosen)
        await this.addList(this.extras[extra], ["project", "optional-dependencies", extra], marker);
      return;
    }
    if (input.url)
      throw new ParseError(
        `the dependencies of ${input.source} are dynamic, so they cannot be read without its folder`,
      );
    const requirement = {
      name: UNNAMED,
      extras: extras.map(normalizeName),
      specifier: [],
      url: pathToFileURL(input.folder).href,
      marker,
    };
    this.chosen.extras.push(...extras);
    const origin = { source: `the build of ${toml.originOf().source}` };
    collector.inputs.requirements.push({ requirement, text: input.source, origin, hashes: [], dependenciesOnly: true });
  }

  private async addGroup(group: string, including: string[]): Promise<void> {
    const { problems } = this.collector;
    if (this.chosen.groups.includes(group)) return;
    const refuse = (cause: string): void => problems.add(this.toml.originOf("dependency-groups", group), cause);
    if (including.length > LIMITS.includeDepth)
      return refuse(`groups include each other more than ${LIMITS.includeDepth} deep`);
    const twin = chosenOf(Object.keys(this.groups), [normalizeName(group)]).find((each) => each !== group);
    if (twin && group in this.groups) refuse(`the groups ${group} and ${twin} have the same name`);
    const items = this.groups[group] ?? [];
    await this.addList(items, ["dependency-groups", group]);
    if (group === "dev")
      await this.addList(this.data.tool?.uv?.["dev-dependencies"], ["tool", "uv", "dev-dependencies"]);
    await this.addList(this.data.tool?.pdm?.["dev-dependencies"]?.[group], ["tool", "pdm", "dev-dependencies", group]);
    const includes = (await this.poetry.addGroup(group)).map((name) => ({ "include-group": name }));
    for (const [i, item] of [...items, ...includes].entries()) {
      if (typeof item === "string") continue;
      const name = includeSchema.safeParse(item).data?.["include-group"];
      const [included] = chosenOf(this.offers.groups, [normalizeName(name ?? "")]);
      const chain = [...including, group];
      const origin = this.toml.faultAt(["dependency-groups", group, i], -1);
      if (name === undefined) problems.add(origin, `"${group}": expected a requirement or an include-group`);
      else if (!included) problems.add(origin, `there is no group named ${name}`);
      else if (chain.includes(included))
        problems.add(origin, `these groups include each other: ${[...chain, included].join(" → ")}`);
      else await this.addGroup(included, chain);
    }
    this.chosen.groups.push(group);
  }

  /** `outer` is the marker of the line by which the project asked for its own extra. */
  private async addList(items: readonly unknown[] | undefined, keys: string[], outer?: Marker): Promise<void> {
    const { input, toml, collector } = this;
    const key = JSON.stringify([keys, outer && formatMarker(outer)]);
    if (this.taken.has(key) || this.taken.has(JSON.stringify([keys, undefined]))) return;
    this.taken.add(key);
    for (const [i, item] of (items ?? []).entries()) {
      if (typeof item !== "string") continue;
      const add = async (): Promise<void> => {
        const line = collector.parse(tomlLine(item, input, toml, [...keys, i]), input);
        const { name, extras, url } = line.requirement;
        const marker = bothMarkers(outer, line.requirement.marker);
        if (name === normalizeName(this.data.project?.name ?? "-") && !url) await this.addProject(extras, marker);
        else collector.inputs.requirements.push({ ...line, requirement: { ...line.requirement, marker } });
      };
      await collector.problems.check((offset) => toml.faultAt([...keys, i], offset), add);
    }
  }
}

function tomlLine(item: string, { folder }: InputFile, toml: TomlFile, keys: PropertyKey[]): Line {
  const written = plainSpaces(item).trim();
  // PDM lets a group have editable projects.
  const place = /^(?:-e|--editable)[ =]+(.*)/.exec(written)?.[1];
  const expanded = withProjectRoot(place ?? written, folder);
  return { written: place ?? written, expanded, origin: toml.originOf(...keys), editable: place ? true : undefined };
}
