// The command that makes each tool lock a result.
import path from "node:path";
import { present } from "../../../shared/collections";
import { UnreachableError } from "../../../shared/errors";
import { type Handover, TOOL_NAMES, type Tool, type VersionChange, versionChanges } from "../../../shared/model";
import {
  bothMarkers,
  compareVersions,
  contains,
  floorOf,
  formatMarker,
  isValidName,
  type Marker,
  markerHolds,
  negated,
  normalizeName,
  parseRequirement,
  type Version,
} from "../../../shared/packaging";
import { listOf } from "../../../shared/text";
import { type Lock, pythonsOf } from "../projects";
import { highest, Pace, type Problem, type Resolved, type SolveOptions, tryOut, versionsOf } from "../resolve";

/** Each takes a solve. */
const MOST_MOVES_CHECKED = 12;
const PIN_GROUP = "unknot-pins";

/** How a result differs from a lock. */
export interface Relock {
  lock: Lock;
  manifest: string;
  /** Of packages from an index that are new or have another version. */
  moves: VersionChange[];
  /** The packages that now have another commit, or other files of the same version. */
  relocated: string[];
  hasRemovals: boolean;
  isStale: boolean;
  problem: Problem;
  resolved: Resolved;
  options: SolveOptions;
}

type Command = Pick<Handover, "command" | "note">;

/** Whether a tool that keeps what it can, and takes the newest of the rest, has no other way to go. */
async function isInevitable({ moves, isStale, problem, resolved: { solution }, options }: Relock): Promise<boolean> {
  // A tool leaves a lock alone that still meets its manifest.
  if (moves.length > (isStale ? MOST_MOVES_CHECKED : 0)) return false;
  for (const { name, from } of moves) {
    const { project, position } = present(solution.picks.get(name));
    const allowed = solution.demands
      .filter(({ need }) => need.requirement.name === name)
      .reduce((set, { need }) => set & project.matching(need.accepts), project.ordinary);
    if (highest(allowed) !== position) return false;
    const requirement = parseRequirement(from === null ? name : `${name}==${from}`);
    if (from === null || !(allowed & project.matching([requirement]))) continue;
    const pin = { requirement, text: name, origin: { source: "the lock" }, hashes: [] };
    const inputs = { ...problem.inputs, constraints: [...problem.inputs.constraints, pin] };
    if (await tryOut({ ...problem, inputs }, new Pace(options))) return false;
  }
  return true;
}

/** The tools lock for every target. Where the manifest asks for other versions on some, a pin must leave those out. */
function scopeOf({ problem: { inputs, target }, resolved: { solution } }: Relock): string | undefined {
  const others = inputs.requirements.flatMap(({ requirement: { name, specifier, marker } }): Marker[] => {
    const version = solution.picks.get(name)?.release.version;
    return marker && version && !markerHolds(marker, target.markers) && !contains(specifier, version) ? [marker] : [];
  });
  const marker = others.map(negated).reduce(bothMarkers, undefined);
  const text = marker && formatMarker(marker).replaceAll('"', "'");
  // It goes between double quotes in any shell.
  return text && /^(?:[\w .'<>=*()-]|!=)+$/.test(text) ? text : undefined;
}

function pinsOf(relock: Relock, operatorFor: (name: string) => "==" | "<=" = () => "=="): string[] {
  const scope = scopeOf(relock);
  return relock.moves.map(({ name, to }) => {
    const pin = name + operatorFor(name) + to + (scope ? `; ${scope}` : "");
    return /[<;]/.test(pin) ? `"${pin}"` : pin;
  });
}

/** The moves to releases that do not run on the oldest Python that is locked for, each with the oldest that it takes. */
function tooNew({ lock, moves, problem, resolved }: Relock): { name: string; floor: Version }[] {
  const declared = pythonsOf(problem.inputs);
  const locked = lock.expectations.flatMap(({ python = [], marker }) => (marker ? [] : python));
  const oldest = floorOf(declared.length ? declared : locked);
  return moves.flatMap(({ name }) => {
    const floor = floorOf(present(resolved.solution.picks.get(name)).metadata.requiresPython);
    return oldest && floor && compareVersions(floor, oldest) > 0 ? { name, floor } : [];
  });
}

/** Poetry and PDM lock one release for every Python of the project. */
function rangeNoteOf(tool: Tool, relock: Relock): string | undefined {
  const [newest] = tooNew(relock).sort((a, b) => compareVersions(b.floor, a.floor));
  return (
    newest &&
    `Before that, raise the project's oldest Python to ${newest.floor.text} in ${relock.manifest}: ${TOOL_NAMES[tool]} cannot lock the new ${newest.name} otherwise.`
  );
}

const sentences = (...notes: (string | undefined)[]): string | undefined =>
  notes.filter(Boolean).join(" ") || undefined;

function forUv(relock: Relock): Command {
  const { lock, manifest, relocated } = relock;
  // An older Python may need an older release, and so older releases of what that needs.
  const forks = tooNew(relock).length > 0;
  const pins = pinsOf(relock, (name) =>
    forks || lock.entries.filter((each) => each.name === name).length > 1 ? "<=" : "==",
  );
  const script = manifest.endsWith(".py") ? ` --script "${path.basename(manifest)}"` : "";
  return { command: `uv lock${script}${[...pins, ...relocated].map((each) => ` -P ${each}`).join("")}` };
}

async function forPoetry(relock: Relock): Promise<Command> {
  const { manifest, relocated } = relock;
  const plain = relocated.length ? `poetry update --lock ${relocated.join(" ")}` : "poetry lock";
  const range = rangeNoteOf("poetry", relock);
  if (await isInevitable(relock)) return { command: plain, note: range };
  // Poetry takes a version only from its manifest. It then keeps it for as long as it fits.
  return {
    command: `poetry add --lock --group ${PIN_GROUP} ${pinsOf(relock).join(" ")}`,
    note: sentences(range, `Then delete the group ${PIN_GROUP} from ${manifest}, and run ${plain}.`),
  };
}

async function caveatOf(tool: Tool, relock: Relock): Promise<string | undefined> {
  return (await isInevitable(relock))
    ? undefined
    : `${TOOL_NAMES[tool]} may choose otherwise. For exactly this result, add ${listOf(pinsOf(relock))} to ${relock.manifest} first.`;
}

async function forPdm(relock: Relock): Promise<Command> {
  const { lock, relocated } = relock;
  const { unlocked = [] } = lock;
  // Those that are named replace those that were locked.
  const groups = unlocked.length
    ? ` -G ${[...lock.extras, ...lock.groups, ...unlocked].map(normalizeName).filter(isValidName).join(",")}`
    : "";
  const command = relocated.length ? `pdm update --no-sync ${relocated.join(" ")}` : `pdm lock --update-reuse${groups}`;
  return { command, note: sentences(rangeNoteOf("pdm", relock), await caveatOf("pdm", relock)) };
}

/** `pipenv lock` takes the newest of everything. `pipenv upgrade` keeps the rest, and with it what should go. */
async function forPipenv(relock: Relock): Promise<Command> {
  const { lock, manifest, relocated, hasRemovals, problem, resolved, options } = relock;
  // A stale lock is the result only where the index did not answer.
  const newest = resolved.catalog.user.isAllLocked
    ? undefined
    : await tryOut({ ...problem, preferences: { strategy: "eager" } }, new Pace(options)).catch((error: unknown) =>
        error instanceof UnreachableError ? undefined : Promise.reject(error),
      );
  const others = newest ? versionChanges(versionsOf(resolved.solution), versionsOf(newest)) : [];
  const pins = others.flatMap(({ name, from, to }) => (from && to ? `${name}==${from}` : []));
  if (newest && pins.length === 0) return { command: "pipenv lock" };
  if (!hasRemovals && relocated.length === 0 && lock.groups.every((group) => group === "dev"))
    return { command: "pipenv upgrade --lock-only --dev", note: await caveatOf("pipenv", relock) };
  const advice = pins.length ? ` For exactly this result, add ${listOf(pins)} to ${manifest} first.` : "";
  return { command: "pipenv lock", note: `That upgrades every package that it can.${advice}` };
}

export const LOCK_COMMANDS: Record<Tool, (relock: Relock) => Command | Promise<Command>> = {
  uv: forUv,
  poetry: forPoetry,
  pdm: forPdm,
  pipenv: forPipenv,
};
