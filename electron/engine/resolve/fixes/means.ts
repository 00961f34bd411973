import { isPin } from "../../../../shared/packaging";
import type { UserRequirement } from "../../projects";
import { canBeLoosened, type Reason, type Waiver } from "../solving/reason";

/** One way of setting causes aside. A search takes a list of them, and uses a later one only where the earlier fail. */
export interface Means {
  waiver: Waiver;
  covers(reason: Reason): boolean;
}

/** Becomes a relax rule. */
export const RELAX: Means = {
  waiver: "loosened",
  covers: (reason) => reason.kind === "dependency" && canBeLoosened(reason.need),
};

/** A pin of a project that the user also names a local copy of, as a compiled file has. */
export function pinsLocalProject(reason: Reason): boolean {
  return (
    "input" in reason && !reason.input.locked && isPin(reason.input.requirement.specifier) && reason.project.isLocal
  );
}

/** Hashes and a lock's entries stand for particular files. */
function namesFiles({ hashes, locked }: UserRequirement): boolean {
  return hashes.length > 0 || locked !== undefined;
}

/** Becomes an edit of a specifier. A line that names files, a URL or a variable is left alone. */
export const EDIT: Means = {
  waiver: "loosened",
  covers: (reason) =>
    "input" in reason &&
    !reason.input.bystander &&
    !reason.input.requirement.url &&
    !reason.input.text.includes("${") &&
    (!namesFiles(reason.input) || pinsLocalProject(reason)) &&
    (reason.kind === "constraint" || canBeLoosened(reason.need)),
};

export const EDIT_OR_RELAX: Means = {
  waiver: "loosened",
  covers: (reason) => EDIT.covers(reason) || RELAX.covers(reason),
};

/** Becomes an ignore rule. */
export const IGNORE: Means = { waiver: "dropped", covers: ({ kind }) => kind === "dependency" };

/**
 * Cannot become a fix, but lets the rest be solved and drawn. A rule is the user's considered word, and a hash that
 * does not match may mean that a file has been tampered with. A bystander has no line to edit.
 */
export const SET_ASIDE: Means = {
  waiver: "dropped",
  covers: (reason) =>
    reason.kind === "rule" ||
    ("input" in reason && (reason.input.bystander || (namesFiles(reason.input) && !pinsLocalProject(reason)))),
};

/** Becomes the removal of a line. */
export const REMOVE: Means = { waiver: "dropped", covers: (reason) => "input" in reason && !SET_ASIDE.covers(reason) };

/** The same means, except on the causes that `spared` picks out. */
export function sparing(means: readonly Means[], spared: (reason: Reason) => boolean): Means[] {
  return means.map(({ waiver, covers }) => ({ waiver, covers: (reason) => covers(reason) && !spared(reason) }));
}
