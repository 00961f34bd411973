// Reads one file of any format, and the files that it leads to.
import path from "node:path";
import { fileURLToPath } from "node:url";
import { unique } from "../../../shared/collections";
import { ParseError, UnknotError } from "../../../shared/errors";
import { LIMITS } from "../../../shared/limits";
import { toWarning } from "../../../shared/model";
import { normalizeName, resolveUrl } from "../../../shared/packaging";
import type { ListRole } from "../../../shared/protocol/api";
import { listOf, withoutSecrets } from "../../../shared/text";
import type { PythonHome } from "../environments";
import type { IndexClient } from "../index";
import { blamedOn, conceal, decode, displayPath, readTextFile } from "../system";
import { findInputFiles, locksOf } from "./find-project";
import { withoutBuilds } from "./locks/entries";
import { Collector, type ReadOptions } from "./model/collector";
import type { Inputs, UserRequirement } from "./model/inputs";
import { isOnServer, toUrl } from "./model/locations";
import type { Lock } from "./model/lock";
import { type Format, formatOf, manifestOfLock } from "./readers/formats";
import type { InputFile, LockInput, Offered, Selection } from "./readers/reader";
import { readList } from "./readers/requirements-list";

export interface GatherOptions extends ReadOptions {
  inTerminal?: boolean;
  /** Only notes where a manifest's lock is. */
  skipsLock?: boolean;
  /** Finds the Python whose own pip.conf counts too. */
  python?(): Promise<PythonHome | undefined>;
  /** Without it, files on servers are passed over. */
  client?: IndexClient;
  signal?: AbortSignal;
  /** Sees what has been read so far before anything is fetched, and again at the end. It throws to refuse. */
  vet?(inputs: Inputs): void;
}

export const nameOf = (location: string): string =>
  isOnServer(location) ? withoutSecrets(conceal(location)) : displayPath(location);

export class FileReader extends Collector {
  protected readonly offered: Offered[] = [];
  protected selection: Selection = { dependencies: true, extras: [], groups: [] };
  /** The lines of manifests. A folder that one of them names is a dependency, and no project of the user's own. */
  protected readonly nested = new Set<UserRequirement>();

  constructor(override readonly options: GatherOptions) {
    super(options);
  }

  protected async addFile(location: string, role: ListRole, including: readonly string[]): Promise<void> {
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

  protected includer(location: string, including: readonly string[]): InputFile["include"] {
    const folder = folderOf(location);
    return (named, role) => {
      const place = isOnServer(location) ? toUrl(resolveUrl(named, location)?.href ?? named, { folder }) : named;
      return this.addFile(locate(place, folder), role, including);
    };
  }

  /** Undefined for a list. */
  protected formatAt(text: string, location: string): Format | undefined {
    const format = formatOf(text, location);
    if (!/\.toml(?:\?.*)?$/is.test(location))
      return /\.(?:txt|in)$/i.test(location) && !format?.isLock ? undefined : format;
    if (format) return format;
    throw new ParseError(
      `${nameOf(location)} is neither a pyproject.toml nor a pylock.toml; if it is a project of Unknot's, use --project, and if it is a list, end its name in .txt`,
    );
  }

  private async mentionLock(location: string, { root = folderOf(location), tool }: Offered): Promise<void> {
    const [lock] = isOnServer(location) ? [] : await locksOf(location, root, tool);
    if (!lock || this.inputs.manifest || !this.isNew("mention", lock)) return;
    const [first] = await findInputFiles(folderOf(location));
    const advice = `To open the project with it, give --project ${displayPath(first === location ? folderOf(location) : location)}`;
    this.inputs.warnings.push(
      toWarning("unused-lock", `${nameOf(lock)} is not used, since only ${nameOf(location)} was named. ${advice}`),
    );
  }

  protected async addGroupsOf(location: string, selection: Selection): Promise<Offered> {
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
  protected async addStructured(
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
    const beside = new FileReader({ overlay: this.options.overlay, isolated: this.options.isolated });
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

  protected async readLock(format: Format & { isLock: true }, input: LockInput): Promise<Lock | undefined> {
    const blame = (error: unknown): never => {
      throw error instanceof ParseError ? blamedOn({ source: input.source }, error) : error;
    };
    return this.problems.check(undefined, async () => (await format.load()).readLock(input, this).catch(blame));
  }

  protected async textOf(location: string): Promise<string | undefined> {
    const { overlay, client, signal = new AbortController().signal } = this.options;
    this.inputs.used.files.add(location);
    if (isOnServer(location)) {
      this.options.vet?.(this.inputs);
      client?.http.configure(structuredClone(this.inputs.network), this.inputs.requireConsentToKeyring);
      return client && decode(await client.document(toUrl(location, { folder: "." }), signal), nameOf(location)).text;
    }
    const file = location.startsWith("file:") ? fileURLToPath(location) : location;
    this.paths.add(file);
    return overlay?.[file] ?? (await readTextFile(file)).text;
  }
}

export function folderOf(location: string): string {
  return isOnServer(location) ? path.resolve() : path.dirname(location);
}

export function inputAt(location: string, text: string, selection: Selection): LockInput {
  return {
    text,
    source: nameOf(location),
    folder: folderOf(location),
    url: isOnServer(location) ? location : undefined,
    selection,
  };
}

/** An absolute path, or a URL on a server. */
export function locate(written: string, folder: string): string {
  if (isOnServer(written)) return written;
  if (/^file:/i.test(written)) return fileURLToPath(toUrl(written, { folder }));
  // A list that was written on Windows.
  return path.resolve(folder, written.replaceAll("\\", path.sep));
}

export function requireOffered(name: string, key: "extras" | "groups", files: readonly Offered[]): void {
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
