import { rm } from "node:fs/promises";
import path from "node:path";
import { unique } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import { DRAFT_ORIGIN, isSame } from "../../../shared/model";
import type { ListFile, Offers } from "../../../shared/protocol/api";
import type { Draft, Source } from "../../../shared/protocol/schemas";
import { withoutCredentials } from "../../../shared/text";
import {
  changedElsewhere,
  editedLists,
  type Format,
  filesBehind,
  findInputFiles,
  formatOf,
  type InputSource,
  isOnServer,
  locksOf,
  type Manifest,
  manifestOfLock,
  PROJECT_FILENAME,
  PROJECT_FORMAT,
  type ProjectData,
  type ProjectFile,
  readProjectFile,
} from "../projects";
import { displayPath, readTextFile, relativeName, statOf, writeAtomically } from "../system";
import { flagSource, type Launch, targetChoiceOf, workingFolder } from "./launch";

/** What names a project from one run to the next: a source that opens it, or else a description of its flags. */
export type Identity = Source | string;

const UNTITLED = "Untitled";
/** The name of a new list until it is saved. */
const NEW_LIST = "untitled list";

function unlessEmpty<T extends object>(value: T | undefined): T | undefined {
  return value && Object.keys(value).length ? value : undefined;
}

/** A manifest is opened with its lock, and so is a lock whose manifest is there. Undefined for anything else. */
async function manifestFor(location: string, format: Format | undefined): Promise<string | undefined> {
  if (!format?.isLock) return format && location;
  const manifest = path.join(path.dirname(location), manifestOfLock(path.basename(location), format));
  const locks = format.tool && (await statOf(manifest)) ? await locksOf(manifest, path.dirname(location)) : [];
  return locks.filter((each) => !each.endsWith(".toml")).join() === location ? manifest : undefined;
}

/** A project on disk, or the one that opening a requirements file implies until it is first saved. */
export class ProjectDocument {
  private constructor(
    readonly name: string,
    readonly file: string,
    readonly identity: Identity,
    /** As it was read or, if there is no file yet, only the data that is implied. */
    private readonly stored: Pick<ProjectFile, "data"> & Partial<ProjectFile>,
    /** Flags from the command line. They apply on top of the project, and only the index is saved into it. */
    private readonly launch: Launch,
  ) {}

  static async open(source: Exclude<Source, { kind: "sample" }>, launch: Launch): Promise<ProjectDocument> {
    const { requirements, "requirement-files": files, ...settings } = launch.flags;
    const location = "path" in source ? source.path : launch.path;
    const given = source.kind === "launch" ? launch : { ...launch, flags: settings };
    if (source.kind === "new") {
      const file = path.join(workingFolder(), PROJECT_FILENAME);
      return new ProjectDocument(UNTITLED, file, source, { data: { "requirement-files": [NEW_LIST] } }, given);
    }
    if (location !== undefined) return ProjectDocument.at(path.resolve(location), given);
    const [only, ...others] = files ?? [];
    if (only && !others.length && !isOnServer(only) && !only.endsWith("]"))
      return ProjectDocument.at(path.resolve(only), { ...launch, flags: { ...settings, requirements } }, "input");
    const data = { requirements, "requirement-files": files };
    const identity = JSON.stringify([path.resolve(), data]);
    const rest = { ...launch, flags: settings };
    return new ProjectDocument(UNTITLED, path.resolve(PROJECT_FILENAME), identity, { data }, rest);
  }

  /** As "input" it is what -r makes of it. As "manifest" even a plain list is its folder's project. */
  private static async at(location: string, launch: Launch, role?: "input" | "manifest"): Promise<ProjectDocument> {
    const stats = await statOf(location);
    if (!stats) throw new UnknotError(`cannot open ${displayPath(location)}: no such file or folder`);
    if (stats.isDirectory()) {
      const [first] = await findInputFiles(location);
      if (first) return ProjectDocument.at(first, launch, "manifest");
      const wanted = `${PROJECT_FILENAME}, no requirements file, no pyproject.toml, no other manifest or lock, and no Python`;
      throw new UnknotError(`${location} holds no ${wanted}`);
    }
    const { dir, base, name } = path.parse(location);
    const identity: Identity = { kind: "file", path: location };
    const format = /\.(?:txt|in)$/i.test(base) ? undefined : formatOf((await readTextFile(location)).text, base);
    if (base.toLowerCase().endsWith(".toml") && !format) {
      const title = base === PROJECT_FILENAME ? path.basename(dir) : base;
      return new ProjectDocument(title, location, identity, await readProjectFile(location), launch);
    }
    const manifest =
      role === "input"
        ? undefined
        : ((await manifestFor(location, format)) ?? (role && !format ? location : undefined));
    if (manifest && manifest !== location) return ProjectDocument.at(manifest, launch);
    const implied = manifest ? { manifest: base } : { "requirement-files": [base] };
    const title = manifest && format && format.name !== "script" ? path.basename(dir) : base;
    // Rules saved for this file are in unknot.toml beside it, unless that belongs to another file.
    for (const beside of [PROJECT_FILENAME, `${name}.${PROJECT_FILENAME}`, `${base}.${PROJECT_FILENAME}`]) {
      const file = path.join(dir, beside);
      if (!(await statOf(file))) return new ProjectDocument(title, file, identity, { data: implied }, launch);
      const stored = await readProjectFile(file);
      const isIt = (listed: string): boolean => path.relative(path.resolve(dir, listed), location) === "";
      const { manifest: own, "requirement-files": listed = [] } = stored.data;
      if ([...listed, ...(own !== undefined && (role !== "input" || !format) ? [own] : [])].some(isIt))
        return new ProjectDocument(title, file, identity, stored, launch);
    }
    throw new UnknotError(`${base}.${PROJECT_FILENAME} does not list ${base} in its requirement-files`);
  }

  /** As it is on disk, with no flags. */
  get asStored(): InputSource {
    const origin = { source: displayPath(this.folder) };
    return { originOf: () => origin, ...this.stored, folder: this.folder };
  }

  /** Whether it was put together from flags, so that no path leads back to it until it is saved. */
  get isUntitled(): boolean {
    return this.name === UNTITLED;
  }

  /** A project has one record of unsaved edits, whether it was opened by its own path, its list's or its folder's. */
  get record(): Identity {
    return this.stored.originOf ? { kind: "file", path: this.file } : this.identity;
  }

  get savesIndex(): boolean {
    return !this.stored.data.index && Object.keys(this.launchIndex()).length > 0;
  }

  get folder(): string {
    return path.dirname(this.file);
  }

  get draft(): Draft {
    const { requirements = [], rule: rules = [], target, bundle, flavour, accept, upgrades } = this.stored.data;
    const chosen = (key: "extras" | "groups"): string[] | undefined =>
      unlessEmpty(unique([...(this.stored.data[key] ?? []), ...(this.launch.flags[key] ?? [])]));
    return {
      requirements,
      rules,
      target: targetChoiceOf(this.launch, target),
      extras: chosen("extras"),
      groups: chosen("groups"),
      noDefaultGroups: this.launch.flags["no-default-groups"] ?? this.stored.data["no-default-groups"],
      bundle,
      flavour: this.launch.flags.flavour ?? flavour,
      accepted: unlessEmpty(accept),
      upgrades: unlessEmpty(upgrades),
    };
  }

  sources(draft: Draft): InputSource[] {
    const { folder, stored } = this;
    const inDraft = {
      extras: undefined,
      groups: undefined,
      "no-default-groups": undefined,
      bundle: undefined,
      flavour: undefined,
    };
    const files = { ...this.stored.data, ...inDraft, requirements: [], rule: [], accept: [], upgrades: [] };
    const { requirements, rules: rule, extras, groups, noDefaultGroups, bundle, flavour } = draft;
    const decided = { rule, accept: draft.accepted, upgrades: draft.upgrades };
    return [
      { folder, data: files, originOf: stored.originOf ?? (() => DRAFT_ORIGIN) },
      {
        folder,
        data: { requirements, ...decided, extras, groups, "no-default-groups": noDefaultGroups, bundle, flavour },
        originOf: () => DRAFT_ORIGIN,
      },
      flagSource({ flags: { ...this.launch.flags, ...inDraft } }),
    ];
  }

  /** Every file that it leads to, and the lists among them as they are on disk. */
  async files(): Promise<{
    paths: Set<string>;
    lists: (ListFile & { text: string })[];
    offers: Offers;
    manifest?: Manifest;
  }> {
    const isNew = typeof this.identity === "object" && this.identity.kind === "new";
    const overlay = isNew ? { [path.join(this.folder, NEW_LIST)]: "" } : {};
    const { paths, lists, offers, inputs } = await filesBehind(this.sources(this.draft), overlay);
    return { paths, offers, manifest: inputs.manifest, lists: [...lists.values()] };
  }

  /** Gives a new list its file. Its rules and target go into a project beside that. */
  async saveAs(location: string, draft: Draft): Promise<Source> {
    const file = path.resolve(this.folder, location);
    if (file.toLowerCase().endsWith(".toml"))
      throw new UnknotError("a list of requirements needs a name such as requirements.txt");
    if (await statOf(file)) throw new UnknotError(`${displayPath(file)} exists already; choose another name`);
    if (!(await statOf(path.dirname(file)))) throw new UnknotError(`there is no folder ${path.dirname(file)}`);
    await writeAtomically(file, draft.files?.[path.join(this.folder, NEW_LIST)] ?? "");
    try {
      const document = await ProjectDocument.at(file, this.launch);
      const rules = [...document.draft.rules, ...draft.rules];
      const accepted = unlessEmpty([...(document.draft.accepted ?? []), ...(draft.accepted ?? [])]);
      const { target, bundle, flavour, upgrades } = draft;
      const own = { ...document.draft, rules, accepted, target, bundle, flavour, upgrades };
      if (!isSame(own, document.draft)) await document.save(own, document.draft);
    } catch (error) {
      await rm(file);
      throw error;
    }
    return { kind: "file", path: file };
  }

  /** A project that forgot its index would look for private names on the public one. */
  private launchIndex(): NonNullable<ProjectData["index"]> {
    const { url, "extra-urls": extras, "find-links": links, "no-index": noIndex } = this.launch.flags.index ?? {};
    const portable = (location: string): string =>
      location.includes("://") ? withoutCredentials(location) : relativeName(this.folder, location) || ".";
    const lists = { "extra-urls": extras?.map(portable), "find-links": links?.map(portable) };
    return JSON.parse(JSON.stringify({ url: url && portable(url), ...lists, "no-index": noIndex }));
  }

  /** `saved` is the draft as the page last read or wrote it. If the file says otherwise now, someone else edited it. */
  async save(draft: Draft, saved: Draft): Promise<{ wroteProject: boolean }> {
    const [now, then] = await Promise.all([this.files(), filesBehind(this.sources(draft), draft.files)]);
    const own = new Set([...now.paths, ...then.paths]);
    // Everything is worked out before anything is written, so that a refusal changes nothing.
    const contents: Map<string, string | Buffer> = await editedLists(draft, saved, own);
    const onlyLists = contents.size > 0 && isSame({ ...draft, files: {} }, { ...saved, files: {} });
    if (!onlyLists) contents.set(this.file, await this.textFor(draft, saved));
    for (const [file, content] of contents) await writeAtomically(file, content);
    return { wroteProject: !onlyLists };
  }

  private async textFor(draft: Draft, saved: Draft): Promise<string> {
    const content = ({ requirements, rules, bundle, accepted = [], upgrades = [] }: Draft): unknown => [
      requirements,
      rules,
      bundle,
      accepted,
      upgrades,
    ];
    if (this.stored.originOf ? !isSame(content(this.draft), content(saved)) : await statOf(this.file))
      throw changedElsewhere(this.file);
    const target = isSame(draft.target, saved.target)
      ? this.stored.data.target
      : unlessEmpty(JSON.parse(JSON.stringify(draft.target)));
    const data = {
      format: PROJECT_FORMAT,
      ...this.stored.data,
      index: this.stored.data.index ?? unlessEmpty(this.launchIndex()),
      requirements: unlessEmpty(draft.requirements),
      upgrades: unlessEmpty(draft.upgrades),
      extras: unlessEmpty(draft.extras),
      groups: unlessEmpty(draft.groups),
      "no-default-groups": draft.noDefaultGroups,
      flavour: draft.flavour,
      target,
      bundle: unlessEmpty(draft.bundle),
      rule: unlessEmpty(draft.rules),
      accept: unlessEmpty(draft.accepted),
    } as const;
    // Loaded late: terminal commands open documents too, and never save one.
    const { projectText } = await import("../projects");
    return projectText(this.file, data, this.stored.text);
  }
}
