import path from "node:path";
import { fileURLToPath } from "node:url";
import { unique } from "../../../shared/collections";
import { ParseError } from "../../../shared/errors";
import { normalizeName, parseLocation, plainSpaces } from "../../../shared/packaging";
import type { Offers } from "../../../shared/protocol/api";
import { adjust } from "./adjustments";
import { FileReader, folderOf, type GatherOptions, inputAt, locate, nameOf, requireOffered } from "./file-reader";
import { locksOf } from "./find-project";
import { everyFlavour, withFlavour } from "./flavours";
import { withoutBuilds } from "./locks/entries";
import type { ReadOptions } from "./model/collector";
import type { Inputs } from "./model/inputs";
import { acceptSchema, type InputSource } from "./model/project-schema";
import { formatOf } from "./readers/formats";
import { pipConfiguration } from "./readers/pip-config";
import { readProjectFile } from "./readers/project-file";
import type { Offered } from "./readers/reader";
import { readList } from "./readers/requirements-list";
import { parseUpgradePin } from "./upgrades";

/** Reads every source, and every file that they name. A later source's index URL replaces an earlier one's. */
export async function gatherInputs(sources: readonly InputSource[], options: GatherOptions = {}): Promise<Inputs> {
  const configured = options.isolated ? [] : [await pipConfiguration(options.python)];
  const { problems, inputs } = await new Gatherer(options).gather([...configured, ...withFlavour(sources)]);
  problems.throwIfAny();
  options.vet?.(inputs);
  const forBuilds = [...configured, ...sources].flatMap(({ data, folder, originOf }) => {
    const files = data["build-constraint-files"];
    return files?.length
      ? { data: { "constraint-files": files }, folder, originOf: () => originOf("build-constraint-files") }
      : [];
  });
  if (forBuilds.length)
    inputs.buildConstraints.push(...(await gatherInputs(forBuilds, { ...options, isolated: true })).constraints);
  return inputs;
}

/** Every file that the sources lead to, and the texts of the lists among them, whatever is wrong with their lines. */
export function filesBehind(
  sources: readonly InputSource[],
  overlay?: ReadOptions["overlay"],
): Promise<Pick<Gatherer, "paths" | "lists" | "offers" | "inputs">> {
  return new Gatherer({ overlay, isolated: true, skipsLock: true }).gather([...sources, ...everyFlavour(sources)]);
}

const FILE_LISTS = [
  ["requirement-files", "requirement"],
  ["constraint-files", "constraint"],
  ["relax-files", "relax"],
  ["override-files", "override"],
] as const;

class Gatherer extends FileReader {
  private defaultGroups?: string[];
  private takesDefaultGroups = true;

  get offers(): Offers {
    const all = (key: "extras" | "groups"): string[] =>
      unique(this.offered.flatMap((each) => each[key]).map(normalizeName));
    return { extras: all("extras"), groups: all("groups"), defaultGroups: this.defaultGroups };
  }

  async gather(sources: readonly InputSource[]): Promise<this> {
    const chosen = (key: "extras" | "groups"): string[] =>
      sources
        .flatMap(({ data }) => data[key] ?? [])
        .filter((name) => !name.includes(":"))
        .map(normalizeName);
    this.selection = {
      dependencies: true,
      extras: chosen("extras"),
      groups: chosen("groups"),
      allExtras: sources.some(({ data }) => data["all-extras"]),
      allGroups: sources.some(({ data }) => data["all-groups"]),
    };
    this.takesDefaultGroups = !sources.some(({ data }) => data["no-default-groups"]);
    for (const source of sources) await this.settings.applyNetwork(source);
    for (const source of sources) await this.addSource(source);
    for (const source of sources) await this.addChoices(source);
    return this;
  }

  private async addSource(source: InputSource): Promise<void> {
    const { data, folder, originOf, faultAt } = source;
    // Later settings win: first pip's configuration, then the files, and last a project's or a flag's own.
    if (source.isConfiguration) await this.settings.applySource(source);
    const { manifest } = data;
    if (manifest !== undefined)
      await this.problems.check(originOf("manifest"), () => this.addManifest(locate(this.expand(manifest), folder)));
    for (const [key, role] of FILE_LISTS) {
      for (const [i, file] of (data[key] ?? []).entries())
        await this.problems.check(originOf(key, i), () => this.addFile(locate(this.expand(file), folder), role, []));
    }
    for (const [i, item] of (data.requirements ?? []).entries()) {
      const origin = originOf("requirements", i);
      const [, flag, written = ""] = /^((?:-e|--editable)[ =]+)?(.*)$/s.exec(plainSpaces(item).trim()) ?? [];
      await this.problems.check(
        (offset) => faultAt?.(["requirements", i], (flag?.length ?? 0) + offset) ?? origin,
        () =>
          this.add(
            { written, expanded: this.expand(written), origin, editable: flag ? true : undefined },
            "requirement",
            source,
          ),
      );
    }
    for (const [i, pin] of (data.upgrades ?? []).entries())
      await this.problems.check(originOf("upgrades", i), () => this.inputs.upgrades.push(parseUpgradePin(pin)));
    await this.addLocalProjects();
    for (const file of data["rule-files"] ?? []) {
      const location = path.resolve(folder, file);
      this.paths.add(location);
      const rules = await this.problems.check(undefined, () => readProjectFile(location));
      if (rules) await this.addRules({ ...rules, folder: path.dirname(location) });
    }
    await this.addRules(source);
    if (!source.isConfiguration) await this.settings.applySource(source);
    await adjust(source, this);
  }

  /** The tool settings of the folders that lines name. */
  private async addLocalProjects(): Promise<void> {
    for (const line of [...this.inputs.requirements]) {
      const { url = "", extras } = line.requirement;
      if (!url.startsWith("file:") || line.dependenciesOnly || url.includes(".whl")) continue;
      const { url: address, subdirectory = "" } = parseLocation(url);
      const { readLocalProject } = await import("./tools/tool-settings");
      const folder = path.join(fileURLToPath(address), subdirectory);
      await this.problems.check(line.origin, () =>
        this.settings.keepingIndex(() => readLocalProject(path.resolve(folder), extras, this.nested.has(line), this)),
      );
    }
  }

  private async addRules(source: InputSource): Promise<void> {
    for (const [i, rule] of (source.data.rule ?? []).entries()) {
      const origin = source.originOf("rule", i);
      await this.problems.check(origin, () => this.addRule(rule, origin, source));
    }
    for (const [i, accepted] of (source.data.accept ?? []).entries()) {
      const origin = source.originOf("accept", i);
      // A draft's have not been through the file's schema.
      const [fault] = acceptSchema.safeParse(accepted).error?.issues ?? [];
      if (fault) this.problems.add(origin, `"${fault.path.join(".")}" of an accepted advisory: ${fault.message}`);
      else this.inputs.accepted.push({ ...accepted, id: accepted.id.trim(), origin });
    }
  }

  /** A group may name its own file, and with no TOML among the inputs it is one of the folder's pyproject.toml. */
  private async addChoices({ data, folder, originOf }: InputSource): Promise<void> {
    const hadStructured = this.offered.length > 0;
    for (const [i, written] of (data.groups ?? []).entries()) {
      const [, file, name = ""] = /^(?:(.*):)?([^:]*)$/s.exec(written) ?? [];
      const selection = { dependencies: false, extras: [], groups: [normalizeName(name)] };
      await this.problems.check(originOf("groups", i), async () => {
        const own =
          file !== undefined || !hadStructured
            ? [await this.addGroupsOf(locate(file ?? "pyproject.toml", folder), selection)]
            : this.offered;
        requireOffered(name, "groups", own);
      });
    }
    for (const [i, name] of (data.extras ?? []).entries())
      await this.problems.check(originOf("extras", i), () => requireOffered(name, "extras", this.offered));
  }

  /** Opens a manifest as its own tool would: with its default groups, and with its lock. */
  private async addManifest(location: string): Promise<void> {
    const { inputs } = this;
    const text = (await this.textOf(location)) ?? "";
    const format = this.formatAt(text, location);
    const selection = { ...this.selection, defaultGroups: this.takesDefaultGroups };
    const [source, folder] = [nameOf(location), folderOf(location)];
    this.isNew("requirement", location);
    let offered: Offered = { extras: [], groups: [] };
    if (format) offered = await this.addStructured(location, text, selection, this.includer(location, [location]));
    else {
      this.lists.set(location, { path: location, source, role: "requirement", text });
      const { applyUvToml } = await import("./tools/uv-settings");
      await applyUvToml(folder, this);
      await readList({ text, source, role: "requirement", folder, include: this.includer(location, [location]) }, this);
    }
    const { root = folder, name, tool, defaultGroups = [] } = offered;
    this.defaultGroups = defaultGroups.map(normalizeName);
    inputs.manifest = {
      source,
      folder,
      root,
      name,
      tool,
      defaultGroups: selection.defaultGroups ? this.defaultGroups : [],
    };
    const list = format && this.lists.get(location);
    if (list) list.isManifest = true;
    const [file, ...others] = this.problems.first ? [] : await locksOf(location, root, tool);
    if (tool) this.paths.add(path.join(root, tool === "pipenv" ? "Pipfile.lock" : `${tool}.lock`));
    if (file) this.paths.add(file);
    if (file === undefined || this.options.skipsLock) return;
    const lockText = await this.textOf(file);
    const lockFormat = formatOf(lockText ?? "", file);
    if (!lockFormat?.isLock) throw new ParseError(`${nameOf(file)} is not a lock`);
    for (const other of others.filter((each) => !each.endsWith(".toml")))
      this.warn({ source: nameOf(other) }, `this lock is not used, since ${nameOf(file)} is`, "lock");
    const manifest = { text, source, folder, ...offered };
    const groups = [...selection.groups, ...inputs.manifest.defaultGroups];
    const lock = await this.readLock(lockFormat, {
      ...inputAt(file, lockText ?? "", { ...selection, groups }),
      manifest,
    });
    Object.assign(inputs.manifest, { lock, tool: lock ? lock.tool : tool });
    inputs.requirements = withoutBuilds(inputs.requirements, lock);
  }
}
