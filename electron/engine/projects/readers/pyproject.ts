// A pyproject.toml as an input: what its project needs, and not the project itself.
import { existsSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import * as z from "zod";
import { ParseError } from "../../../../shared/errors";
import { LIMITS } from "../../../../shared/limits";
import { toWarning } from "../../../../shared/model";
import { formatMarker, type Marker, normalizeName, parseSpecifier, plainSpaces } from "../../../../shared/packaging";
import { hasStaticDependencies } from "../../sources";
import { parseTomlFile, type TomlFile } from "../../system";
import type { Collector, Line } from "../model/collector";
import { UNNAMED } from "../model/inputs";
import { type Pyproject, pyprojectSchema } from "./pyproject-schema";
import { chosenOf, type InputFile, type Offered } from "./reader";
import { readUvSettings } from "./uv-settings";

const includeSchema = z.object({ "include-group": z.string() });

export async function read(input: InputFile, collector: Collector): Promise<Offered> {
  const toml = parseTomlFile(input.text, input.source);
  return new PyprojectReader(input, toml, toml.checked(pyprojectSchema), collector).read();
}

class PyprojectReader {
  private readonly addedGroups = new Set<string>();
  private readonly taken = new Set<string>();
  private readonly extras: Record<string, string[]>;
  private readonly groups: Record<string, unknown[]>;
  private readonly isDynamic: boolean;

  constructor(
    private readonly input: InputFile,
    private readonly toml: TomlFile,
    private readonly data: Pyproject,
    private readonly collector: Collector,
  ) {
    const { project, tool } = data;
    this.extras = project?.["optional-dependencies"] ?? {};
    this.groups = { ...(tool?.uv?.["dev-dependencies"] && { dev: [] }), ...data["dependency-groups"] };
    const isBuildable = data["build-system"] !== undefined || existsSync(path.join(input.folder, "setup.py"));
    // Extras that are dynamic matter only if one is asked for.
    const wantsExtras = input.selection.allExtras || input.selection.extras.length > 0;
    const dynamic = project?.dynamic?.filter((field) => wantsExtras || field !== "optional-dependencies");
    this.isDynamic = project ? !hasStaticDependencies({ ...project, dynamic }, input.text) : isBuildable;
  }

  async read(): Promise<Offered> {
    const { input, toml, data, collector } = this;
    const { selection, source } = input;
    const extras = chosenOf(Object.keys(this.extras), selection.extras, selection.allExtras);
    const groups = chosenOf(Object.keys(this.groups), selection.groups);
    if (selection.dependencies) await this.addProject(this.isDynamic ? [...selection.extras, ...extras] : extras);
    for (const group of groups) await this.addGroup(group, []);
    if (!data.project?.dependencies && !this.isDynamic && extras.length + groups.length === 0) {
      const poetry = input.text.includes("[tool.poetry")
        ? "; Poetry's own table is read only through a [build-system]"
        : "";
      collector.inputs.warnings.push(
        toWarning("empty-input", `${source} has no "dependencies" under [project], so it asks for nothing${poetry}`),
      );
    }

    const python = data.project?.["requires-python"];
    const origin = toml.originOf("project", "requires-python");
    if (python)
      await collector.problems.check(origin, () =>
        collector.inputs.expectations.push({
          origin,
          python: parseSpecifier(plainSpaces(python), "lenient"),
          isBinding: false,
        }),
      );
    const chosen = { ...input, selection: { ...selection, extras, groups } };
    await readUvSettings({ uv: data.tool?.uv ?? {}, input: chosen, toml }, collector);
    return { extras: Object.keys(this.extras), groups: Object.keys(this.groups), isOpen: this.isDynamic };
  }

  private async addProject(extras: readonly string[], marker?: Marker): Promise<void> {
    const { input, toml, collector } = this;
    if (!this.isDynamic) {
      await this.addList(this.data.project?.dependencies, ["project", "dependencies"], marker);
      for (const extra of chosenOf(Object.keys(this.extras), extras.map(normalizeName)))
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
    const origin = { source: `the build of ${toml.originOf().source}` };
    collector.inputs.requirements.push({ requirement, text: input.source, origin, hashes: [], dependenciesOnly: true });
  }

  private async addGroup(group: string, including: string[]): Promise<void> {
    const { problems } = this.collector;
    if (this.addedGroups.has(group)) return;
    const refuse = (cause: string): void => problems.add(this.toml.originOf("dependency-groups", group), cause);
    if (including.length > LIMITS.includeDepth)
      return refuse(`groups include each other more than ${LIMITS.includeDepth} deep`);
    const twin = chosenOf(Object.keys(this.groups), [normalizeName(group)]).find((each) => each !== group);
    if (twin) refuse(`the groups ${group} and ${twin} have the same name`);
    const items = this.groups[group] ?? [];
    await this.addList(items, ["dependency-groups", group]);
    if (group === "dev")
      await this.addList(this.data.tool?.uv?.["dev-dependencies"], ["tool", "uv", "dev-dependencies"]);
    for (const [i, item] of items.entries()) {
      if (typeof item === "string") continue;
      const name = includeSchema.safeParse(item).data?.["include-group"];
      const [included] = chosenOf(Object.keys(this.groups), [normalizeName(name ?? "")]);
      const chain = [...including, group];
      const origin = this.toml.faultAt(["dependency-groups", group, i], -1);
      if (name === undefined) problems.add(origin, `"${group}": expected a requirement or an include-group`);
      else if (!included) problems.add(origin, `there is no group named ${name}`);
      else if (chain.includes(included))
        problems.add(origin, `these groups include each other: ${[...chain, included].join(" → ")}`);
      else await this.addGroup(included, chain);
    }
    this.addedGroups.add(group);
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
        const marker = both(outer, line.requirement.marker);
        if (name === normalizeName(this.data.project?.name ?? "-") && !url) await this.addProject(extras, marker);
        else collector.inputs.requirements.push({ ...line, requirement: { ...line.requirement, marker } });
      };
      await collector.problems.check((offset) => toml.faultAt([...keys, i], offset), add);
    }
  }
}

/** Joins two markers with "and". Repeats are dropped, so that extras which ask for each other come to an end. */
function both(outer: Marker | undefined, inner: Marker | undefined): Marker | undefined {
  if (!outer || !inner) return outer ?? inner;
  const parts = [outer, inner].flatMap((marker) => (marker.kind === "and" ? marker.parts : marker));
  return { kind: "and", parts: [...new Map(parts.map((part) => [formatMarker(part), part])).values()] };
}

function tomlLine(item: string, { folder }: InputFile, toml: TomlFile, keys: PropertyKey[]): Line {
  const written = plainSpaces(item).trim();
  // How Hatch and PDM write the project's own folder.
  const expanded = written.replace(/\{root:uri\}|file:\/\/\/?\$\{PROJECT_ROOT\}/g, () => pathToFileURL(folder).href);
  return { written, expanded, origin: toml.originOf(...keys) };
}
