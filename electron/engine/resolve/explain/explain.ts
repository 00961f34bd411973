import { unique } from "../../../../shared/collections";
import type { Cause, Conflict } from "../../../../shared/model";
import { listOf } from "../../../../shared/text";
import { chosenFor } from "../../projects";
import type { Catalog } from "../catalog/catalog";
import { deadEnd, toCause, withExtra } from "./causes";
import { allowedByGroup, type Chapter, type Clash } from "./clash";
import { describeVersions } from "./wording";

/** Tells a clash as one sentence for each cause, from the user's own lines down, with what follows from them. */
export function explain(clash: Clash, catalog: Catalog): Conflict {
  const paragraphs = clash.chapters.map((chapter) => {
    const missing = deadEnd(chapter.end, clash, catalog);
    const causes = [...chapter.causes.map((group) => toCause(group, clash, catalog)), ...(missing ? [missing] : [])];
    const last = causes.at(-1);
    if (last) last.upshot = upshotOf(chapter, clash);
    return causes;
  });
  const causes = paragraphs.flat();
  const { kind, subject } = classify(clash, causes);
  const sentences = (some: Cause[]): string =>
    some.flatMap(({ text, upshot }) => (upshot ? [text, upshot] : [text])).join(" ");
  return {
    package: clash.focus.name,
    kind,
    title: titleOf(kind, subject, clash, catalog),
    explanation: paragraphs.map(sentences).join("\n"),
    advice: adviceFor(kind, subject, clash, catalog),
    suggestions: kind === "no-project" ? [] : undefined,
    causes,
    fixes: [],
  };
}

/** The kind that a user can most easily do something about comes first. */
const KINDS = [
  "prerelease",
  "yanked",
  "quarantined",
  "no-project",
  "no-files",
  "no-version",
  "url",
  "too-new",
  "hash",
  "python",
  "build-failed",
  "no-wheel",
  "source-only",
  "no-source",
  "bad-metadata",
] as const;

/** A pre-release or a yanked release anywhere in the chain would have done, so it names the conflict too. */
function classify({ focus }: Clash, causes: readonly Cause[]): { kind: Conflict["kind"]; subject: string } {
  for (const kind of KINDS) {
    const isAnywhere = kind === "prerelease" || kind === "yanked";
    const cause = causes.find(
      (each) => each.kind === "unavailable" && each.reason === kind && (isAnywhere || each.package === focus.name),
    );
    if (cause) return { kind, subject: cause.package };
  }
  return { kind: "clash", subject: focus.name };
}

function titleOf(kind: Conflict["kind"], name: string, clash: Clash, { target }: Catalog): string {
  if (kind !== "clash") {
    return {
      "no-project": `No project named ${name} was found`,
      "no-files": `${name} has no file that can be installed`,
      quarantined: `${name} is quarantined`,
      "no-version": `No release of ${name} matches`,
      url: `${name} is wanted from a URL that is not followed`,
      prerelease: `Only a pre-release of ${name} fits`,
      yanked: `Only a yanked release of ${name} fits`,
      "too-new": `Only a release of ${name} after the cut-off date fits`,
      hash: `No wheel of ${name} has a listed hash`,
      python: `${name} needs another Python`,
      "no-wheel": `${name} has no wheel for ${target.label}`,
      "source-only": `${name} comes only as source`,
      "no-source": `${name} has no source distribution`,
      "build-failed": `${name} cannot be built`,
      "bad-metadata": `The metadata of ${name} cannot be read`,
    }[kind];
  }
  if (clash.focus.isLocal) return `Your local ${name} is not the version that is asked for`;
  const parties = clash
    .askersOf(clash.focus)
    .map(([reason]) => (reason.kind === "dependency" ? withExtra(reason) : `your ${reason.kind}`));
  const distinct = unique(parties).sort((a, b) => Number(a.startsWith("your ")) - Number(b.startsWith("your ")));
  if (parties.length === 1) return `Every release of ${name} that fits leads to a clash`;
  if (distinct.length === 1) return `Your ${distinct[0]?.replace("your ", "")}s on ${name} contradict each other`;
  return `No ${name} suits ${distinct.length === 2 ? "both" : "all of"} ${listOf(distinct)}`;
}

function adviceFor(kind: Conflict["kind"], name: string, clash: Clash, catalog: Catalog): string {
  if (catalog.user.isLocked(name))
    return "A lock is taken as it is. Resolve the requirements that it was made from, with --lock to keep its other versions.";
  if (kind === "prerelease" && chosenFor(catalog.inputs.releases, name) === "only-final")
    return `--only-final rules it out. Add --all-releases ${name} after it.`;
  const isRuled = clash.causes
    .flat()
    .some((reason) => reason.kind === "rule" || ("need" in reason && reason.need.rules.length > 0));
  return {
    clash: isRuled
      ? "One of your rules takes part. Change it, or switch it off."
      : "Ask for other versions, or relax a declaration that you know to be too strict.",
    "no-project":
      "Check the spelling. If it is private, add its index with --extra-index-url, or its folder with --find-links.",
    "no-files": `Add an index that has a wheel or a source of it, or ask for one as "${name} @ URL".`,
    quarantined: "Do without it. If it has ever been installed here, treat this machine and its secrets as exposed.",
    "no-version": clash.focus.direct
      ? `To use it anyway, take out or relax what asks for another version of ${name}.`
      : "Ask for a release that exists, or add the index that has this one.",
    url: `If you trust that URL, ask for "${name} @ URL" yourself. An override puts another source in its place.`,
    prerelease: `Name the pre-release in a requirement on ${name}, or admit all pre-releases with --pre.`,
    yanked: "Its authors withdrew it, so prefer another release. An exact pin with == uses it anyway.",
    "too-new": "Ask for an earlier release, or move the date of --exclude-newer.",
    hash: "List the hash of the wheel for this target as well.",
    python: `Use another Python or another release. If you know that it runs here, add an ignore-python rule for ${name}.`,
    "no-wheel":
      "Use a release or a Python version that has a wheel, or build one and name its folder with --find-links.",
    "source-only": `Let it be built, or build a wheel with "pip wheel --no-deps ${name}" and name its folder with --find-links.`,
    "no-source": `Leave ${name} out of --no-binary.`,
    "build-failed": "Use another release. To see a build's log, ask for that release alone.",
    "bad-metadata": "Use another release, and tell its maintainers.",
  }[kind];
}

function upshotOf({ end, ruledOut }: Chapter, clash: Clash): string | undefined {
  const askers = clash.askersOf(end).length;
  const these = askers === 2 ? "both" : "all of these";
  const other = clash.causesOn(end).length > askers ? "other " : "";
  const losses = [...ruledOut].map(([project, releases]) => `${project.name} ${describeVersions(project, releases)}`);
  if (end !== clash.focus && losses.length) return `That rules out ${listOf(losses)}.`;
  if (end !== clash.focus)
    return askers > 1 ? `Those releases cannot be used together, as no ${other}${end.name} suits them.` : undefined;
  if (askers < 2 || clash.askersOf(end).every((group) => allowedByGroup(group) === 0n)) return undefined;
  return `No ${other}release of ${end.name} satisfies ${these}.`;
}
