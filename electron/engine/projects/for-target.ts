// What cannot be known of the inputs without a target: the names of paths and URLs, and which entries of a lock apply.
import path from "node:path";
import { groupBy, present } from "../../../shared/collections";
import { BuildFailed, BuildRefused, UnknotError, UnreachableError } from "../../../shared/errors";
import { parseRule, warningAt } from "../../../shared/model";
import {
  contains,
  declarationsOf,
  floorOf,
  formatMarker,
  formatRequirement,
  formatSpecifier,
  markerHolds,
  parseLocation,
  pythonOf,
  sourceArchiveVersion,
  type Target,
} from "../../../shared/packaging";
import { listOf } from "../../../shared/text";
import type { PackageSource } from "../index";
import { blamedOn, conceal, mapConcurrently, Problems } from "../system";
import { adjustedEntries } from "./adjustments";
import { linesOfLock, lockedIndexes, toKeptLock } from "./locks/for-target";
import { type Expectation, type Inputs, pythonsOf, UNNAMED, type UserRequirement, type UserRule } from "./model/inputs";

/** Inputs that are settled already come back as they are. */
export async function inputsForTarget(inputs: Inputs, target: Target, source: PackageSource): Promise<Inputs> {
  if (inputs.isForTarget) return inputs;
  const problems = new Problems();
  const warnings = [...inputs.warnings];
  for (const expectation of [...inputs.expectations, ...inputs.locks.flatMap((lock) => lock.expectations)]) {
    const unmet = unmetPart(expectation, target, inputs);
    if (unmet && expectation.isBinding) problems.add(expectation.origin, unmet);
    else if (unmet) warnings.push(warningAt(expectation.origin, "target-mismatch", unmet));
  }
  problems.throwIfAny();

  const applies = ({ requirement }: UserRequirement): boolean => markerHolds(requirement.marker, target.markers);
  const lines = [...inputs.requirements];
  for (const lock of inputs.locks)
    lines.push(...adjustedEntries(await linesOfLock(lock, target.markers, problems, warnings), inputs));
  const unnamed = lines.filter((line) => line.requirement.name === UNNAMED && applies(line));
  const outcomes = await mapConcurrently(unnamed, { concurrency: 4 }, (line) =>
    lookAt(line, inputs, target, source).catch((error: unknown) => {
      const isOfItsOwn = [BuildFailed, BuildRefused, UnreachableError].some((kind) => error instanceof kind);
      if (isOfItsOwn || !(error instanceof UnknotError)) throw blamedOn(line.origin, error);
      return error;
    }),
  );
  const requirements = lines.flatMap((line) => {
    const outcome = outcomes[unnamed.indexOf(line)] ?? line;
    if (!(outcome instanceof UnknotError)) return outcome;
    problems.add(line.origin, outcome.message);
    return [];
  });
  problems.throwIfAny();

  const noDeps = requirements
    .filter((line) => line.noDeps && applies(line))
    .map(({ requirement, origin }) => ({ rule: { kind: "no-deps" as const, package: requirement.name }, origin }));
  const lock = inputs.manifest?.lock;
  const unfit = lock?.expectations.map((each) => unmetPart(each, target, inputs)).find(Boolean);
  return {
    ...inputs,
    requirements,
    rules: [...withUvMeaning(inputs.rules, target), ...noDeps],
    warnings,
    kept: lock && toKeptLock(lock, requirements, target.markers, unfit),
    oldestPython:
      inputs.manifest?.tool === "poetry" || inputs.manifest?.tool === "pdm" ? floorOf(pythonsOf(inputs)) : undefined,
    lockedIndexes: lockedIndexes(inputs, target.markers),
    isForTarget: true,
  };
}

/** To uv, a dependency whose overrides are all for other targets is not needed on this one. */
function withUvMeaning(rules: readonly UserRule[], { markers }: Target): UserRule[] {
  const overrides = rules.flatMap((each) => (each.extras ? { ...each, ...parseRule(each.rule) } : []));
  const dropped = [...groupBy(overrides, ({ subject, from }) => `${from} ${subject.name}`).values()].flatMap((alike) =>
    alike.some(({ subject }) => markerHolds(subject.marker, markers)) ? [] : alike,
  );
  return rules.map((each) => {
    const subject = dropped.find(({ rule }) => rule === each.rule)?.subject;
    const { from, when } = each.rule;
    return subject
      ? { rule: { kind: "ignore", package: subject.name, from, when }, origin: each.origin, tool: "uv" }
      : each;
  });
}

function unmetPart(
  { python, environments, marker, fault, isBinding }: Expectation,
  target: Target,
  inputs: Inputs,
): string | undefined {
  if (!markerHolds(marker, target.markers)) return undefined;
  if (fault) return fault;
  const what = isBinding ? "the lock" : "the project";
  if (python && !inputs.ignoreRequiresPython && !contains(python, pythonOf(target)))
    return `${what} is for Python ${formatSpecifier(python)}, and the target is ${target.label}`;
  if (!environments?.length || environments.some((each) => markerHolds(each, target.markers))) return undefined;
  return `${what} is only for ${listOf(environments.map(formatMarker), "or")}, and the target is ${target.label}`;
}

async function lookAt(
  line: UserRequirement,
  inputs: Inputs,
  target: Target,
  source: PackageSource,
): Promise<UserRequirement[]> {
  const { requirement, hashes, editable, origin } = line;
  // A constraint's hash must be checked before any code runs, so here the archive's file name has to do for its name.
  const filename = path.posix.basename(parseLocation(requirement.url ?? "").url);
  const constraints = inputs.constraints.filter(
    (each) =>
      markerHolds(each.requirement.marker, target.markers) && sourceArchiveVersion(filename, each.requirement.name),
  );
  const terms = {
    hashes: [hashes, ...constraints.map((each) => each.hashes)].filter(({ length }) => length > 0),
    settings: [...inputs.configSettings, ...(line.settings ?? [])],
    editable,
  };
  const { name, file } = await source.open(present(requirement.url), terms);
  if (line.unless?.includes(name)) return [];
  if (!line.dependenciesOnly) return [{ ...line, requirement: { ...requirement, name } }];

  const metadata = await source.metadata(file, name, terms);
  const unknown = requirement.extras.find((extra) => !metadata.extras.includes(extra));
  if (unknown) throw new UnknotError(`there is no extra named ${unknown}`);
  const extras = new Set(["", ...requirement.extras]);
  const lines: UserRequirement[] = [];
  for (const extra of extras) {
    for (const declared of declarationsOf(metadata, extra, target)) {
      const plain = { ...declared, marker: undefined };
      if (plain.name === name) for (const own of plain.extras) extras.add(own);
      else lines.push({ requirement: plain, text: conceal(formatRequirement(plain)), origin, hashes: [] });
    }
  }
  return lines;
}
