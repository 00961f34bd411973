import { canBeLoosened, type Reason, type Waiver } from "../reason";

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

/** Becomes an edit of a specifier. A line with a URL or with hashes stands for particular files, so it is left alone. */
export const EDIT: Means = {
  waiver: "loosened",
  covers: (reason) =>
    "input" in reason &&
    !reason.input.requirement.url &&
    reason.input.hashes.length === 0 &&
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
 * does not match may mean that a file has been tampered with.
 */
export const SET_ASIDE: Means = {
  waiver: "dropped",
  covers: (reason) => reason.kind === "rule" || ("input" in reason && reason.input.hashes.length > 0),
};

/** Becomes the removal of a line. */
export const REMOVE: Means = { waiver: "dropped", covers: (reason) => "input" in reason && !SET_ASIDE.covers(reason) };

/** The same means, except on the causes that `spared` picks out. */
export function sparing(means: readonly Means[], spared: (reason: Reason) => boolean): Means[] {
  return means.map(({ waiver, covers }) => ({ waiver, covers: (reason) => covers(reason) && !spared(reason) }));
}
