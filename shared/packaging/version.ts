import { memoize } from "../collections";
import { ParseError } from "../errors";
import { LIMITS } from "../limits";

/** A bigint only where a number would lose digits, as some timestamp versions do. */
type Part = number | bigint;

/** A PEP 440 version. */
export interface Version {
  /** The normal form. */
  readonly text: string;
  readonly epoch: Part;
  readonly release: readonly Part[];
  readonly pre?: readonly [phase: "a" | "b" | "rc", serial: Part];
  readonly post?: Part;
  readonly dev?: Part;
  readonly local?: readonly (Part | string)[];
}

const EPOCH_AND_RELEASE = /(?:(\d+)!)?(\d+(?:\.\d+)*)/;
const PRE = /(?:[-_.]?(alpha|a|beta|b|preview|pre|c|rc)[-_.]?(\d*))?/;
const POST = /(?:-(\d+)|[-_.]?(?:post|rev|r)[-_.]?(\d*))?/;
const DEV = /(?:[-_.]?dev[-_.]?(\d*))?/;
const LOCAL = /(?:\+([a-z0-9]+(?:[-_.][a-z0-9]+)*))?/;
const VERSION = new RegExp(
  `^v?${[EPOCH_AND_RELEASE, PRE, POST, DEV, LOCAL].map((part) => part.source).join("")}$`,
  "i",
);

/** Nearly all are just numbers, in their normal form. */
const PLAIN = /^(?:0|[1-9]\d{0,14})(?:\.(?:0|[1-9]\d{0,14})){0,9}$/;

function toPart(digits: string): Part {
  const value = Number(digits);
  return Number.isSafeInteger(value) ? value : BigInt(digits);
}

export const parseVersion = memoize((text): Version => {
  if (PLAIN.test(text))
    return {
      text,
      epoch: 0,
      release: text.split(".").map(Number),
      pre: undefined,
      post: undefined,
      dev: undefined,
      local: undefined,
    };
  if (text.length > LIMITS.versionLength)
    throw new ParseError(`a version has more than ${LIMITS.versionLength} characters`);
  const match = VERSION.exec(text.trim());
  if (!match) throw new ParseError(`"${text}" is not a valid version`);
  const [, epoch = "0", release = "", phase, serial = "", implicitPost, post = implicitPost, dev, local] = match;
  const initial = phase?.[0]?.toLowerCase();
  const parts: Omit<Version, "text"> = {
    epoch: toPart(epoch),
    release: release.split(".").map(toPart),
    pre: initial ? [initial === "a" || initial === "b" ? initial : "rc", toPart(serial)] : undefined,
    post: post === undefined ? undefined : toPart(post),
    dev: dev === undefined ? undefined : toPart(dev),
    local: local?.split(/[-_.]/).map((segment) => (/^\d+$/.test(segment) ? toPart(segment) : segment.toLowerCase())),
  };
  return { text: normalForm(parts), ...parts };
});

function normalForm({ epoch, release, pre, post, dev, local }: Omit<Version, "text">): string {
  return [
    epoch ? `${epoch}!` : "",
    release.join("."),
    pre?.join("") ?? "",
    post === undefined ? "" : `.post${post}`,
    dev === undefined ? "" : `.dev${dev}`,
    local ? `+${local.join(".")}` : "",
  ].join("");
}

export function isPrerelease(version: Version): boolean {
  return version.pre !== undefined || version.dev !== undefined;
}

function order<T extends Part | string>(a: T, b: T): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

const PHASE_RANK = { a: 1, b: 2, rc: 3 };

function phaseRank({ pre, post, dev }: Version): number {
  if (pre) return PHASE_RANK[pre[0]];
  // 1.0.dev1 comes before 1.0a1, but 1.0.post1.dev1 comes after 1.0.
  return dev !== undefined && post === undefined ? 0 : 4;
}

/** Compares up to the pre-release part: 1.0a1, 1.0a1.post2 and 1.0a1+local are all equal here. */
export function compareIgnoringPost(a: Version, b: Version): number {
  if (a.epoch !== b.epoch) return order(a.epoch, b.epoch);
  for (let i = 0; i < a.release.length || i < b.release.length; i++) {
    const left = a.release[i] ?? 0;
    const right = b.release[i] ?? 0;
    if (left !== right) return left < right ? -1 : 1;
  }
  return order(phaseRank(a), phaseRank(b)) || order(a.pre?.[1] ?? 0, b.pre?.[1] ?? 0);
}

export function compareIgnoringLocal(a: Version, b: Version): number {
  return compareIgnoringPost(a, b) || order(a.post ?? -1, b.post ?? -1) || order(a.dev ?? Infinity, b.dev ?? Infinity);
}

export function compareVersions(a: Version, b: Version): number {
  return compareIgnoringLocal(a, b) || compareLocal(a.local ?? [], b.local ?? []);
}

function compareLocal(a: readonly (Part | string)[], b: readonly (Part | string)[]): number {
  for (const [i, left] of a.entries()) {
    const right = b[i];
    if (right === undefined) break;
    const difference = Number(typeof right === "string") - Number(typeof left === "string") || order(left, right);
    if (difference) return difference;
  }
  return order(a.length, b.length);
}
