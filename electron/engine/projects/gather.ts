import path from "node:path";
import { fileURLToPath } from "node:url";
import { unique } from "../../../shared/collections";
import { ParseError, UnknotError } from "../../../shared/errors";
import { LIMITS } from "../../../shared/limits";
import { normalizeName, plainSpaces, resolveUrl } from "../../../shared/packaging";
import type { ListFile, ListRole, Offers } from "../../../shared/protocol/api";
import { listOf, withoutSecrets } from "../../../shared/text";
import type { IndexClient } from "../index";
import { conceal, decode, displayPath, readTextFile } from "../system";
import { adjust } from "./adjustments";
import { everyFlavour, withFlavour } from "./flavours";
import { Collector } from "./model/collector";
import type { Inputs } from "./model/inputs";
import { isOnServer, toUrl } from "./model/locations";
import type { InputSource } from "./model/project-schema";
import { formatOf, isStructured } from "./readers/formats";
import { pipConfiguration } from "./readers/pip-config";
import { readProjectFile } from "./readers/project-file";
import type { Offered, Selection } from "./readers/reader";
import { readList } from "./readers/requirements-list";

/** Texts to read in place of files, by absolute path. */
export type Overlay = Readonly<Record<string, string>>;

export interface GatherOptions {
  overlay?: Overlay;
  /** Leaves out pip's configuration. */
  isolated?: boolean;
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
    inputs.buildConstraints = (await gatherInputs(forBuilds, { ...options, isolated: true })).constraints;
  return inputs;
}

/** Every file that the sources lead to, and the texts of the lists among them, whatever is wrong with their lines. */
export function filesBehind(
  sources: readonly InputSource[],
  overlay?: Overlay,
): Promise<Pick<Gatherer, "paths" | "lists" | "offers">> {
  return new Gatherer({ overlay }).gather([...sources, ...everyFlavour(sources)]);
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
  readonly lists = new Map<string, ListFile & { text: string }>();
  private readonly offered: Offered[] = [];
  private selection: Selection = { dependencies: true, extras: [], groups: [] };

  constructor(private readonly options: GatherOptions) {
    super();
  }

  get offers(): Offers {
    const all = (key: keyof Offers): string[] => unique(this.offered.flatMap((each) => each[key]).map(normalizeName));
    return { extras: all("extras"), groups: all("groups") };
  }

  async gather(sources: readonly InputSource[]): Promise<this> {
    const chosen = (key: keyof Offers): string[] =>
      sources
        .flatMap(({ data }) => data[key] ?? [])
        .filter((name) => !name.includes(":"))
        .map(normalizeName);
    this.selection = {
      dependencies: true,
      extras: chosen("extras"),
      groups: chosen("groups"),
      allExtras: sources.some(({ data }) => data["all-extras"]),
    };
    for (const source of sources) await this.settings.applyNetwork(source);
    for (const source of sources) await this.addSource(source);
    for (const source of sources) await this.addChoices(source);
    return this;
  }

  private async addSource(source: InputSource): Promise<void> {
    const { data, folder, originOf, faultAt } = source;
    // Later settings win: first pip's configuration, then the files, and last a project's or a flag's own.
    if (source.isConfiguration) await this.settings.applySource(source);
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
            ? [await this.addStructured(locate(file ?? "pyproject.toml", folder), selection)]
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
    const [, file = location, bracketed = ""] = /^([^?]*)\[(.*)\]$/s.exec(location) ?? [];
    const toml = isStructured(file) && file;
    if (toml && role !== "requirement")
      throw new ParseError(
        `${nameOf(toml)} is TOML, and not a ${role} list${role === "constraint" ? "; to keep a lock's versions, use --lock" : ""}`,
      );
    if (toml) {
      const extras = bracketed.split(",").flatMap((each) => normalizeName(each.trim()) || []);
      const offered = await this.addStructured(toml, {
        ...this.selection,
        extras: [...this.selection.extras, ...extras],
      });
      for (const extra of extras) requireOffered(extra, "extras", [offered]);
      return;
    }
    const text = await this.textOf(location, role);
    const isRemote = isOnServer(location);
    const folder = isRemote ? path.resolve() : path.dirname(location);
    const include = (named: string, as: ListRole): Promise<void> =>
      this.addFile(
        isRemote ? toUrl(resolveUrl(named, location)?.href ?? named, { folder }) : locate(named, folder),
        as,
        [...including, location],
      );
    if (text !== undefined)
      await readList(
        { text, source: nameOf(location), role, folder, inTerminal: this.options.inTerminal, include },
        this,
      );
  }

  private async addStructured(location: string, selection: Selection): Promise<Offered> {
    const text = await this.textOf(location);
    const read = text === undefined ? undefined : await this.readStructured(text, location, selection);
    // What a file that is faulty or not fetched offers is not known, and is not held against the user.
    const offered = read ?? { extras: [], groups: [], isUnread: true };
    this.offered.push(offered);
    return offered;
  }

  private async readStructured(text: string, location: string, selection: Selection): Promise<Offered | undefined> {
    const source = nameOf(location);
    const format = formatOf(text, location);
    if (!format)
      throw new ParseError(
        `${source} is neither a pyproject.toml nor a pylock.toml; if it is a project of Unknot's, use --project`,
      );
    const url = isOnServer(location) ? location : undefined;
    if (!url && !format.isLock) this.lists.set(location, { path: location, source, role: "pyproject", text });
    const input = { text, source, url, folder: url ? path.resolve() : path.dirname(location), selection };
    const { read } = await format.load();
    // Its faults name their own lines.
    return this.problems.check(undefined, () => read(input, this));
  }

  private async textOf(location: string, role?: ListRole): Promise<string | undefined> {
    const { overlay, client, signal = new AbortController().signal } = this.options;
    this.inputs.used.files.add(location);
    if (isOnServer(location)) {
      this.options.vet?.(this.inputs);
      client?.http.configure(structuredClone(this.inputs.network));
      return client && decode(await client.document(toUrl(location, { folder: "." }), signal), nameOf(location)).text;
    }
    const file = location.startsWith("file:") ? fileURLToPath(location) : location;
    this.paths.add(file);
    const text = overlay?.[file] ?? (await readTextFile(file)).text;
    if (role) this.lists.set(file, { path: file, source: displayPath(file), role, text });
    return text;
  }
}

/** An absolute path, or a URL on a server. */
function locate(written: string, folder: string): string {
  if (isOnServer(written)) return written;
  if (/^file:/i.test(written)) return fileURLToPath(toUrl(written, { folder }));
  // A list that was written on Windows.
  return path.resolve(folder, written.replaceAll("\\", path.sep));
}

function requireOffered(name: string, key: keyof Offers, files: readonly Offered[]): void {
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
