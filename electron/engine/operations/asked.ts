// What a project asks for, whether or not it resolves.
import { present } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import { DRAFT_ORIGIN } from "../../../shared/model";
import {
  contains,
  formatSpecifier,
  lowerBoundsFirst,
  markerHolds,
  pythonOf,
  type Target,
} from "../../../shared/packaging";
import type { Asked, CallOptions, InputLine, Results } from "../../../shared/protocol/api";
import type { Inputs, UserRequirement } from "../projects";
import { concealAll, publicRule } from "../system";
import { choose } from "./choose";
import { MINORS, withinRange } from "./find";
import type { OpenProject } from "./open";

/** The lines that a resolved project came from. */
export function linesOf({ known }: OpenProject): Asked {
  const { inputs, target } = present(known.choices);
  const hasRoots = inputs.requirements.some(({ isLockRoot }) => isLockRoot);
  const toLine = ({ text, origin, requirement, hashes }: UserRequirement): InputLine => ({
    text,
    origin,
    name: requirement.name,
    applies: markerHolds(requirement.marker, target.markers),
    editable: origin === DRAFT_ORIGIN,
    hasHashes: hashes.length > 0,
  });
  return {
    requirements: inputs.requirements.filter(({ entry }) => !entry || !hasRoots).map(toLine),
    constraints: inputs.constraints.map(toLine),
    otherRules: inputs.rules
      .filter(({ origin }) => origin !== DRAFT_ORIGIN)
      .map((each) => ({ origin: each.origin, rule: publicRule(each) })),
    wantedPython: wantedPython(inputs, target),
  };
}

function wantedPython({ expectations, locks, ignoreRequiresPython }: Inputs, target: Target): Asked["wantedPython"] {
  const ranges = [...expectations, ...locks.flatMap((lock) => lock.expectations)].flatMap(
    ({ python, marker, origin }) => (python && markerHolds(marker, target.markers) ? { python, origin } : []),
  );
  const broken = ranges.find(({ python }) => !contains(python, pythonOf(target)));
  if (!broken || ignoreRequiresPython) return undefined;
  const distance = (minor: string): number =>
    Math.abs(MINORS.indexOf(minor) - MINORS.indexOf(target.markers.python_version));
  const all = ranges.flatMap(({ python }) => python);
  const [version] = [...MINORS]
    .sort((a, b) => distance(a) - distance(b))
    .flatMap((each) => withinRange(each, all) ?? []);
  return version
    ? { range: formatSpecifier(lowerBoundsFirst(broken.python)), version, origin: broken.origin }
    : undefined;
}

/** Asks no index, and looks at no path or URL that a line names. */
export async function askInputs(project: OpenProject, call: CallOptions): Promise<Results["inputs"]> {
  const { inputs, target } = await choose(project, call);
  const indexes = await project.engine
    .withProblem({ ...inputs, isForTarget: true }, target, call, async ({ source }) => source.indexes)
    .catch((error: unknown) => (error instanceof UnknotError ? undefined : Promise.reject(error)));
  return concealAll({ ...linesOf(project), indexes: indexes && [...indexes] });
}
