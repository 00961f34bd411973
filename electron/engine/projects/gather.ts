import path from "node:path";
import { fileURLToPath } from "node:url";
import { unique } from "../../../shared/collections";
import { ParseError, UnknotError } from "../../../shared/errors";
import { LIMITS } from "../../../shared/limits";
import { toWarning } from "../../../shared/model";
import { normalizeName, parseLocation, plainSpaces, resolveUrl } from "../../../shared/packaging";
import type { ListRole, Offers } from "../../../shared/protocol/api";
import { listOf, withoutSecrets } from "../../../shared/text";
import type { IndexClient } from "../index";
import { blamedOn, conceal, decode, displayPath, readTextFile } from "../system";
import { adjust } from "./adjustments";
import { locksOf } from "./find-project";
import { everyFlavour, withFlavour } from "./flavours";
import { withoutBuilds } from "./locks/entries";
import { Collector, type ReadOptions } from "./model/collector";
import type { Inputs, UserRequirement } from "./model/inputs";
import { isOnServer, toUrl } from "./model/locations";
import type { Lock } from "./model/lock";
import type { InputSource } from "./model/project-schema";
import { type Format, formatOf, manifestOfLock } from "./readers/formats";
import { pipConfiguration } from "./readers/pip-config";
import { readProjectFile } from "./readers/project-file";
import type { InputFile, LockInput, Offered, Selection } from "./readers/reader";
import { readList } from "./readers/requirements-list";

export interface GatherOptions extends ReadOptions {
  inTerminal?: boolean;
  /** The interpreter or environment whose own pip.conf counts too. */
  environment?: string;
  /** Without it, files on servers are passed over. */
  client?: IndexClient;
  signal?: AbortSignal;
  /** Sees what has been read so far before anything is fetched, and again at the end. It throws to refuse. */
  vet?(inputs: Inputs): void;
}

/** Reads every source, and every file that they name. A later source's index URL replaces an earlier one's. */
export async function gatherInputs(sources: readonly InputSource[], options: GatherOptions = {}): Promise<Inputs> {
  const configured = options.isolated ? [] : [await pipConfiguration(options.environment)];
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
  return new Gatherer({ overlay, isolated: true }).gather([...sources, ...everyFlavour(sources)]);
}

const FILE_LISTS = [
  ["requirement-files", "requirement"],
  ["constraint-files", "constraint"],
  ["relax-files", "relax"],
  ["override-files", "override"],
] as const;

const nameOf = (location: string): string =>
  isOnServer(location) ? withoutSecrets(conceal(location)) : displayPath(location);

class Gatherer extends Collector {
  private readonly offered: Offered[] = [];
  private defaultGroups?: string[];
  private takesDefaultGroups = true;
  private selection: Selection = { dependencies: true, extras: [], groups: [] };

  /** The lines of manifests. A folder that one of them names is a dependency, and no project of the user's own. */
  private readonly nested = new Set<UserRequirement>();

  constructor(override readonly options: GatherOptions) {
    super(options);
  }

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
        readLocalProject(path.resolve(folder), extras, this.nested.has(line), this),
      );
    }
  }

  private async addRules(source: InputSource): Promise<void> {
    for (const [i, rule] of (source.data.rule ?? []).entries()) {
      const origin = source.originOf("rule", i);
      await this.problems.check(origin, () => this.addRule(rule, origin, source));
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

  private async addFile(location: string, role: ListRole, including: readonly string[]): Promise<void> {
    if (including.includes(location))
      throw new ParseError(`these files include each other: ${[...including, location].map(nameOf).join(" → ")}`);
    if (including.length >= LIMITS.includeDepth)
      throw new ParseError(`files include each other more than ${LIMITS.includeDepth} deep`);
    if (this.inputs.used.files.size >= LIMITS.inputFiles)
      throw new ParseError(`more than ${LIMITS.inputFiles} files are included`);
    // Two files may both include a third.
    if (!this.isNew(role, location)) return;
    const [, named = location, bracketed = ""] = /^([^?]*)\[(.*)\]$/s.exec(location) ?? [];
    const file = formatOf("", named) || /\.toml$/i.test(named) ? named : location;
    const text = await this.textOf(file);
    const include = this.includer(location, [...including, location]);
    const format = text === undefined ? formatOf("", file) : this.formatAt(text, file);
    if (format && role !== "requirement")
      throw new ParseError(
        `${nameOf(file)} is ${/\.toml$/i.test(file) ? "TOML" : `a ${format.name}`}, and not a ${role} list${role === "constraint" ? "; to keep a lock's versions, use --lock" : ""}`,
      );
    if (format) {
      const extras = file === location ? [] : bracketed.split(",").flatMap((each) => normalizeName(each.trim()) || []);
      const offered = await this.addStructured(
        file,
        text,
        { ...this.selection, extras: [...this.selection.extras, ...extras] },
        include,
      );
      for (const extra of extras) requireOffered(extra, "extras", [offered]);
      if (!format.isLock && !this.selection.defaultGroups) await this.mentionLock(file, offered);
    } else if (text !== undefined) {
      if (!isOnServer(file)) this.lists.set(file, { path: file, source: nameOf(file), role, text });
      await readList(
        { text, source: nameOf(file), role, folder: folderOf(file), inTerminal: this.options.inTerminal, include },
        this,
      );
    }
  }

  private includer(location: string, including: readonly string[]): InputFile["include"] {
    const folder = folderOf(location);
    return (named, role) =>
      this.addFile(
        isOnServer(location) ? toUrl(resolveUrl(named, location)?.href ?? named, { folder }) : locate(named, folder),
        role,
        including,
      );
  }

  /** Undefined for a list. */
  private formatAt(text: string, location: string): Format | undefined {
    const format = formatOf(text, location);
    if (!/\.toml(?:\?.*)?$/is.test(location))
      return /\.(?:txt|in)$/i.test(location) && !format?.isLock ? undefined : format;
    if (format) return format;
    throw new ParseError(
      `${nameOf(location)} is neither a pyproject.toml nor a pylock.toml; if it is a project of Unknot's, use --project`,
    );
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
    const [file, ...others] = offered.isUnread ? [] : await locksOf(location, root, tool);
    if (tool) this.paths.add(path.join(root, tool === "pipenv" ? "Pipfile.lock" : `${tool}.lock`));
    if (file === undefined) return;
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

  private async mentionLock(location: string, { root = folderOf(location), tool }: Offered): Promise<void> {
    const [lock] = isOnServer(location) ? [] : await locksOf(location, root, tool);
    if (!lock || this.inputs.manifest || !this.isNew("mention", lock)) return;
    const advice = `To open the project with it, give --project ${displayPath(folderOf(location)) || "."}`;
    this.inputs.warnings.push(
      toWarning("unused-lock", `${nameOf(lock)} is not used, since only ${nameOf(location)} was named. ${advice}`),
    );
  }

  private async addGroupsOf(location: string, selection: Selection): Promise<Offered> {
    const offered = await this.addStructured(
      location,
      await this.textOf(location),
      selection,
      this.includer(location, [location]),
    );
    await this.mentionLock(location, offered);
    return offered;
  }

  /** Without a text, it is on a server and has not been fetched. */
  private async addStructured(
    location: string,
    text: string | undefined,
    selection: Selection,
    include: InputFile["include"],
  ): Promise<Offered> {
    const format = text === undefined ? undefined : this.formatAt(text, location);
    const input = inputAt(location, text ?? "", selection);
    let read: Offered | undefined;
    if (format?.isLock) read = await this.addLock(location, format, input);
    else if (format) {
      if (!input.url)
        this.lists.set(location, { path: location, source: input.source, role: "pyproject", text: input.text });
      const earlier = this.inputs.requirements.length;
      // Its faults name their own lines.
      read = await this.problems.check(undefined, async () => (await format.load()).read({ ...input, include }, this));
      for (const line of this.inputs.requirements.slice(earlier)) this.nested.add(line);
    } else if (text !== undefined) throw new ParseError(`${input.source} is a list, and has no groups`);
    // What a file that is faulty or not fetched offers is not known, and is not held against the user.
    const offered = read ?? { extras: [], groups: [], isUnread: true };
    this.offered.push(offered);
    return offered;
  }

  /** A lock is taken as it is. The manifest beside it gives its roots and its indexes, and nothing else. */
  private async addLock(
    location: string,
    format: Format & { isLock: true },
    input: LockInput,
  ): Promise<Offered | undefined> {
    const file = path.join(input.folder, manifestOfLock(path.basename(location), format));
    const text = input.url ? undefined : await this.textIfAny(file);
    const beside = new Gatherer({ overlay: this.options.overlay, isolated: this.options.isolated });
    const found =
      text === undefined
        ? undefined
        : await beside.problems.check(undefined, () =>
            beside.addStructured(file, text, input.selection, async () => {}),
          );
    const fault = beside.problems.first;
    if (fault && format.tool)
      this.inputs.warnings.push(toWarning("lock", `${input.source} is read without its manifest: ${fault}`));
    const manifest = found && !fault ? { ...inputAt(file, text ?? "", input.selection), ...found } : undefined;
    const lock = await this.readLock(format, { ...input, manifest });
    if (!lock) return undefined;
    const lines = withoutBuilds(beside.inputs.requirements, lock);
    this.inputs.locks.push(
      manifest
        ? { ...lock, roots: lines, project: format.tool && manifest.name && normalizeName(manifest.name) }
        : lock,
    );
    if (!manifest || !format.tool) return lock;
    this.settings.adoptIndexes(beside.inputs);
    // An extra or a group that adds nothing is not in every lock.
    return { extras: [...lock.extras, ...manifest.extras], groups: [...lock.groups, ...manifest.groups] };
  }

  private async readLock(format: Format & { isLock: true }, input: LockInput): Promise<Lock | undefined> {
    const blame = (error: unknown): never => {
      throw error instanceof ParseError ? blamedOn({ source: input.source }, error) : error;
    };
    return this.problems.check(undefined, async () => (await format.load()).readLock(input, this).catch(blame));
  }

  private async textOf(location: string): Promise<string | undefined> {
    const { overlay, client, signal = new AbortController().signal } = this.options;
    this.inputs.used.files.add(location);
    if (isOnServer(location)) {
      this.options.vet?.(this.inputs);
      client?.http.configure(structuredClone(this.inputs.network));
      return client && decode(await client.document(toUrl(location, { folder: "." }), signal), nameOf(location)).text;
    }
    const file = location.startsWith("file:") ? fileURLToPath(location) : location;
    this.paths.add(file);
    return overlay?.[file] ?? (await readTextFile(file)).text;
  }
}

function folderOf(location: string): string {
  return isOnServer(location) ? path.resolve() : path.dirname(location);
}

function inputAt(location: string, text: string, selection: Selection): LockInput {
  return {
    text,
    source: nameOf(location),
    folder: folderOf(location),
    url: isOnServer(location) ? location : undefined,
    selection,
  };
}

/** An absolute path, or a URL on a server. */
function locate(written: string, folder: string): string {
  if (isOnServer(written)) return written;
  if (/^file:/i.test(written)) return fileURLToPath(toUrl(written, { folder }));
  // A list that was written on Windows.
  return path.resolve(folder, written.replaceAll("\\", path.sep));
}

function requireOffered(name: string, key: "extras" | "groups", files: readonly Offered[]): void {
  const names = unique(files.flatMap((each) => each[key]));
  if (
    files.some(({ isOpen, isUnread }) => isUnread || (isOpen && key === "extras")) ||
    names.map(normalizeName).includes(normalizeName(name))
  )
    return;
  const what = key === "extras" ? "extra" : "dependency group";
  if (files.length === 0)
    throw new UnknotError(`the ${what} ${name} needs a pyproject.toml or a pylock.toml among the inputs`);
  throw new UnknotError(
    `there is no ${what} named ${name}; there ${names.length > 1 ? "are" : "is"} ${listOf(names) || "none"}`,
  );
}
