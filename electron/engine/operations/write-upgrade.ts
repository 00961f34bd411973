// Takes a planned upgrade to where its versions are kept: a file of our own kinds, a window's draft, or another tool.
import path from "node:path";
import { fileURLToPath } from "node:url";
import { present } from "../../../shared/collections";
import { tryParse, UnknotError } from "../../../shared/errors";
import { describeOrigin, type Upgrade, versionChanges, versionsByName } from "../../../shared/model";
import { isPipList, parseVersion, parseWheelName } from "../../../shared/packaging";
import type { Draft } from "../../../shared/protocol/schemas";
import { toPylock, withHeading } from "../../../shared/reports";
import { lineEndOf } from "../../../shared/text";
import { MANIFEST, parseManifest } from "../index";
import {
  type Format,
  formatOf,
  formatUpgradePin,
  isOnServer,
  locate,
  PinnedList,
  parseUpgradePin,
  versionsBeforeUpgrades,
  withLockEntries,
} from "../projects";
import type { ResolverCall } from "../resolve";
import { attempt, displayPath, readTextFile, relativeName, statOf, writeAtomically } from "../system";
import { choose, readInputs, withProblem } from "./choose";
import { stepForEnvironment, stepForTool, stepWithoutLock } from "./next-step";
import type { OpenProject } from "./open";
import { resolveProject } from "./resolve";
import { rewriteLists } from "./rewrite-list";
import type { PlannedUpgrade } from "./upgrade";

type Overlay = Draft["files"];

type Kind =
  | { kind: "list" | "pylock" | "json"; text: string }
  | { kind: "tool"; format: Format & { isLock: true } }
  | { kind: "foreign"; advice: string };

interface Rewritten {
  /** By absolute path. */
  texts: Map<string, string>;
  warnings: string[];
}

const hasNews = ({ changes, goals }: Upgrade): boolean => changes.length > 0 || goals.toPython !== undefined;

async function textOf(file: string, overlay: Overlay): Promise<string> {
  return overlay?.[path.resolve(file)] ?? (await readTextFile(file)).text;
}

async function isInBundle(file: string): Promise<boolean> {
  const beside = path.join(path.dirname(file), MANIFEST);
  const manifest = await readTextFile(beside).catch(() => undefined);
  return attempt(() => manifest && parseManifest(manifest.text, beside)) !== undefined;
}

async function kindOf(file: string, overlay: Overlay): Promise<Kind> {
  const foreign = (cause: string): Kind => ({ kind: "foreign", advice: `${file} ${cause}.` });
  if (isOnServer(file) || !(overlay?.[path.resolve(file)] !== undefined || (await statOf(file))?.isFile()))
    return foreign("is not a file on this machine, so it cannot be written");
  const text = await textOf(file, overlay);
  const format = formatOf(text, file);
  if (format?.isLock && format.tool) return { kind: "tool", format };
  const isJson = !format && text.trimStart().startsWith("{");
  const isOurs = isJson
    ? /^\s*\{\s*"schema":\s*1,\s*"status":/.test(text)
    : /^(?:# Resolved by Unknot|created-by\s*=\s*["']unknot["'])/m.test(text);
  if ((isOurs || path.basename(file) === MANIFEST) && (await isInBundle(file)))
    return foreign("belongs to a bundle. Build that again with unknot bundle, and -P for each package that is to move");
  if (format || isJson)
    return isOurs
      ? { kind: isJson ? "json" : "pylock", text }
      : foreign("was made by another tool. Write it again with that");
  return isPipList(text)
    ? foreign('is a table from "pip list". Save the output of pip freeze in its place')
    : { kind: "list", text };
}

/** The list, and after it those that it includes with -r. */
async function readLists(file: string, overlay: Overlay, lists = new Map<string, PinnedList>()): Promise<typeof lists> {
  if (lists.has(file)) return lists;
  const list = new PinnedList(displayPath(file), await textOf(file, overlay));
  lists.set(file, list);
  for (const { location, line } of list.includes) {
    const included = locate(location, path.dirname(file));
    if (location.includes("${") || (await kindOf(included, overlay)).kind !== "list")
      throw new UnknotError(
        `${describeOrigin({ source: list.source, line })}: this includes what is not a list on this machine, so nothing was written`,
      );
    await readLists(included, overlay, lists);
  }
  return lists;
}

async function rewrittenLists(
  file: string,
  overlay: Overlay,
  { upgrade, after }: PlannedUpgrade,
  call: ResolverCall,
): Promise<Rewritten> {
  const lists = await readLists(file, overlay);
  const resolved = present(after.known.baseline);
  const { texts, warnings } = await withProblem(after, call, (problem, { signal }) =>
    rewriteLists([...lists.values()], { upgrade, problem, resolved, store: after.engine.client.wheels, signal }),
  );
  return { texts: new Map([...lists.keys()].map((each, i) => [each, present(texts[i])])), warnings };
}

async function rewrittenPylock(
  file: string,
  text: string,
  { upgrade, after }: PlannedUpgrade,
  call: ResolverCall,
): Promise<string> {
  const { target } = await choose(after, call);
  const fits = (tag: string): boolean =>
    upgrade.goals.toPython
      ? ["any", ...target.platform.tags].includes(tag.replace(/.*-/, ""))
      : target.tags.includes(tag);
  // It has one wheel of each release, so a mix of two targets would install on neither.
  const misfit = [...text.matchAll(/^name = "(.*\.whl)"/gm)].find(
    ([, name = ""]) => tryParse(() => parseWheelName(name))?.tags.some(fits) === false,
  );
  if (misfit)
    throw new UnknotError(
      `${displayPath(file)} was not written: it has ${misfit[1]}, which is not for ${target.label}. Name its target with --python-version and --python-platform`,
    );
  const resolution = await resolveProject(after, { ...call, allHashes: true });
  const fresh = toPylock(resolution, { pathOf: (url) => relativeName(path.dirname(file), fileURLToPath(url)) || "." });
  // Another Python may take another wheel of the same release.
  const refiled = resolution.packages.filter(
    ({ file }) => upgrade.goals.toPython && file && !file.direct && !text.includes(file.filename),
  );
  const changed = new Set([...upgrade.changes, ...refiled].map(({ name }) => name));
  return withHeading(withLockEntries(displayPath(file), text, fresh, changed), upgrade);
}

async function rewrittenJson(text: string, { after }: PlannedUpgrade, call: ResolverCall): Promise<string> {
  const resolution = await resolveProject(after, call);
  return `${JSON.stringify(resolution, null, 2)}\n`.replaceAll("\n", lineEndOf(text));
}

/** What is left for the user to do, such as the command of another tool. Undefined where `writeUpgrade` does it all. */
export async function nextStep(
  project: OpenProject,
  planned: PlannedUpgrade,
  call: ResolverCall,
): Promise<string | undefined> {
  const { upgrade } = planned;
  const { start } = upgrade;
  if (upgrade.status === "conflict" || !hasNews(upgrade)) return undefined;
  if (start.kind === "environment") return stepForEnvironment(project, upgrade);
  if (start.kind === "resolution") return stepWithoutLock(project);
  const lock = await kindOf(start.path, project.reading.overlay);
  if (lock.kind === "tool") return stepForTool(start.path, lock.format, planned, call);
  return lock.kind === "foreign" ? lock.advice : undefined;
}

function requireResolved({ status }: Upgrade): void {
  if (status === "conflict") throw new UnknotError("this plan cannot be installed, so nothing was changed");
}

export async function writeUpgrade(
  project: OpenProject,
  planned: PlannedUpgrade,
  call: ResolverCall,
): Promise<{ written: string[]; next?: string; warnings: string[] }> {
  const { upgrade } = planned;
  requireResolved(upgrade);
  const lock =
    upgrade.start.kind === "lock" && hasNews(upgrade) ? await kindOf(upgrade.start.path, undefined) : undefined;
  if (!lock || !("text" in lock)) return { written: [], next: await nextStep(project, planned, call), warnings: [] };
  const file = path.resolve(present(upgrade.start.path));
  const alone = (text: string): Rewritten => ({ texts: new Map([[file, text]]), warnings: [] });
  const { texts, warnings } =
    lock.kind === "list"
      ? await rewrittenLists(file, undefined, planned, call)
      : alone(
          await (lock.kind === "pylock"
            ? rewrittenPylock(file, lock.text, planned, call)
            : rewrittenJson(lock.text, planned, call)),
        );
  // Everything is worked out before anything is written, so that a refusal changes nothing.
  const contents = new Map<string, Buffer>();
  for (const [each, text] of texts) {
    const current = await readTextFile(each);
    if (each === file && current.text !== lock.text)
      throw new UnknotError(`${displayPath(each)} was not written: it has changed meanwhile`);
    if (current.text !== text) contents.set(each, current.encode(text));
  }
  call.signal?.throwIfAborted();
  for (const [each, content] of contents) await writeAtomically(each, content);
  return { written: [...contents.keys()].map(displayPath), warnings };
}

/** The draft with the plan applied. Undefined where there is nothing to edit, as in an environment. */
export async function draftWithUpgrade(
  project: OpenProject,
  planned: PlannedUpgrade,
  draft: Draft,
  call: ResolverCall,
): Promise<Draft | undefined> {
  const { start, goals } = planned.upgrade;
  if (project.environment !== undefined) return undefined;
  requireResolved(planned.upgrade);
  const target = goals.toPython ? { ...draft.target, python: goals.toPython } : draft.target;
  const file = start.kind === "lock" ? path.resolve(start.path) : undefined;
  if (file && draft.files?.[file] !== undefined) {
    const lock = await kindOf(file, draft.files);
    if (lock.kind === "foreign") throw new UnknotError(lock.advice);
    const { texts } = await rewrittenLists(file, draft.files, planned, call);
    return { ...draft, target, files: { ...draft.files, ...Object.fromEntries(texts) } };
  }
  const upgrades = await pinsFor({ ...project, target }, planned.upgrade, call);
  return { ...draft, target, upgrades: upgrades.length ? upgrades : undefined };
}

/** Pins with which the project solves as planned. They replace the earlier ones, so this drops those that are spent. */
async function pinsFor(project: OpenProject, upgrade: Upgrade, call: ResolverCall): Promise<string[]> {
  const inputs = await readInputs(project, call);
  const withPins = (pins: string[]): OpenProject => ({
    ...project,
    known: { inputs: { ...inputs, upgrades: pins.map(parseUpgradePin), warnings: [] } },
  });
  const { target, preferences } = await choose(withPins([]), call);
  const before = versionsBeforeUpgrades(inputs, target.markers, preferences.versions, preferences.installedVersions);
  const wanted = versionsByName(upgrade.packages);
  const pinned = new Set(upgrade.changes.map(({ name }) => name));
  for (;;) {
    const pins = upgrade.packages.flatMap(({ name, version, file }) =>
      pinned.has(name) && !file?.direct ? formatUpgradePin(name, parseVersion(version), before.get(name)) : [],
    );
    const solved = await resolveProject(withPins(pins), { signal: call.signal, allowsMissingHashes: true });
    // An earlier pin is still needed, or a package that nothing locks would move once its cap is gone.
    const astray = versionChanges(wanted, versionsByName(solved.packages)).map(({ name }) => name);
    if (astray.length === 0 && solved.status === "resolved") return pins;
    if (astray.every((name) => pinned.has(name)))
      throw new UnknotError(
        `this plan cannot be applied here, since ${upgrade.start.path ?? "the project"} is taken as it is; run unknot upgrade --write in a terminal`,
      );
    for (const name of astray) pinned.add(name);
  }
}
