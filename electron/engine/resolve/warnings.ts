// What a user should know of a solution, beside its pins.
import { groupBy, present } from "../../../shared/collections";
import {
  describeMarker,
  describeOrigin,
  displayUrl,
  toWarning,
  type Warning,
  type WarningKind,
} from "../../../shared/model";
import { closest } from "../../../shared/near-names";
import { listOf, someOf, withoutSecrets } from "../../../shared/text";
import { DEFAULT_INDEX, indexKey } from "../index";
import { conceal } from "../system";
import type { Catalog } from "./catalog/catalog";
import { markerOf } from "./catalog/listing-notes";
import { hashGaps } from "./hash-mode";
import { hasOtherFiles } from "./locks/coverage";
import { has } from "./pubgrub/term";
import type { Demand, Pick, Solution } from "./solving/solution";

export function warningsOf(picks: readonly Pick[], solution: Solution, catalog: Catalog): Warning[] {
  const demandsOn = groupBy(solution.demands, ({ need }) => need.requirement.name);
  const unhashed = hashGaps(solution, catalog).map((gap) => `This cannot be installed in hash-checking mode: ${gap}`);
  return [
    ...undatedWarning(picks, catalog).map((text) => toWarning("ignored-input", text)),
    ...sharedNameWarnings(picks, catalog).map((text) => toWarning("several-indexes", text)),
    ...changedIndexWarnings(picks, catalog),
    ...unhashed.map((text) => toWarning("hashes", text)),
    ...picks.flatMap((pick) => warningsAbout(pick, demandsOn.get(pick.project.name) ?? [], catalog)),
  ];
}

/** Whoever can publish a name on one of the indexes can take the place of the package on another. */
function sharedNameWarnings(picks: readonly Pick[], catalog: Catalog): string[] {
  const shared = picks.filter(
    ({ project, release }) => release.distribution.index && catalog.indexesWith(project.name).length > 1,
  );
  const groups = groupBy(shared, ({ project, release }) => {
    const places = listOf(catalog.indexesWith(project.name).map(displayUrl));
    return `on more than one index (${places}), and taken from ${displayUrl(release.distribution.index ?? "")}`;
  });
  return [...groups].map(([where, alike]) => {
    const names = someOf(alike.map(({ project }) => project.name));
    return `${names} ${alike.length > 1 ? "are" : "is"} ${where}. An index rule, or --index-for NAME=URL, ties a name to one.`;
  });
}

/** A private package that now comes from elsewhere may be a stranger's. */
function changedIndexWarnings(picks: readonly Pick[], { inputs, problem, user }: Catalog): Warning[] {
  const changes = picks.flatMap(({ project: { name }, release: { distribution } }) => {
    const entry = inputs.kept?.all.get(name);
    const [before, now] = [problem.preferences?.indexes?.get(name) ?? entry?.index, distribution.index];
    if (!now || user.isLocked(name)) return [];
    if (before && ![indexKey(now), indexKey(DEFAULT_INDEX)].includes(indexKey(before)))
      return { name, how: `from ${displayUrl(conceal(before))}`, now };
    return entry && hasOtherFiles(entry, distribution) ? { name, how: "with other files", now } : [];
  });
  return [...groupBy(changes, ({ how, now }) => `${how} ${now}`).values()].map((alike) => {
    const { name, how, now } = present(alike[0]);
    return alike.length > 1
      ? toWarning(
          "origin",
          `${someOf(alike.map((each) => each.name))} were locked ${how}, and now come from ${displayUrl(now)}`,
        )
      : toWarning("origin", `${name} was locked ${how}, and now comes from ${displayUrl(now)}`, { package: name });
  });
}

function warningsAbout(pick: Pick, demands: readonly Demand[], catalog: Catalog): Warning[] {
  const { project, position, release, metadata, extras } = pick;
  const subject = `${project.name} ${release.version.text}`;
  const unknownExtras = extras.filter(
    (extra) =>
      !metadata.isFromLock && !metadata.extras.includes(extra) && catalog.needsOf(metadata, extra).length === 0,
  );
  const warnings: Warning[] = [];
  const warn = (kind: WarningKind, text: string): unknown => warnings.push({ kind, text, package: project.name });
  for (const extra of unknownExtras) {
    const asker = demands.find(({ need }) => need.requirement.extras.includes(extra));
    const who =
      asker &&
      (asker.by ? `${asker.by.project.name} ${asker.by.release.version.text}` : describeOrigin(asker.input.origin));
    const [near] = closest(extra, metadata.extras);
    const advice = near ? `Did you mean "${near}"?` : `It has ${listOf(metadata.extras) || "no extras"}.`;
    const fault = `${subject} has no extra named "${extra}" (asked for by ${who})`;
    warn("unknown-extra", `${fault}, so nothing is added for it. ${advice}`);
  }
  const yanked = release.distribution.file?.yanked;
  if (yanked !== undefined) warn("yanked", `${subject} was yanked from its index${yanked && `: ${yanked}`}`);
  const marker = markerOf(catalog.listingOf(project.name));
  if (marker) warn("project-status", describeMarker(project.name, marker));

  const { builtWith } = metadata;
  const differs = (["python_version", "sys_platform", "platform_machine"] as const).some(
    (key) => builtWith?.markers[key] !== catalog.target.markers[key],
  );
  if (builtWith && differs)
    warn(
      "built-elsewhere",
      `What ${subject} needs was learnt by building it with ${builtWith.label}, and may differ for the target`,
    );

  const link = release.distribution.file?.link;
  const declarer = demands.find(
    ({ by, need }) => by && !by.release.distribution.file?.direct && need.requirement.url && need.rules.length === 0,
  )?.by?.project.name;
  if (link && declarer && !catalog.user.limitsOn(project.name).some(({ url }) => url))
    warn("declared-url", `${project.name} comes from ${withoutSecrets(link)}, because ${declarer} asks for that URL`);

  const newestSource = project.releases.map(({ obstacle }) => obstacle?.reason).lastIndexOf("source-only");
  const isNewer = newestSource > position && !has(project.prereleases | project.yanked, newestSource);
  const isWanted = isNewer && demands.every(({ need }) => has(project.matching(need.accepts), newestSource));
  if (isWanted && release.distribution.file) {
    const newest = `${project.name} ${project.release(newestSource).version.text}`;
    warn("skipped-release", `${newest} comes only as source, so ${release.version.text} is used`);
  }
  return warnings;
}

function undatedWarning(picks: readonly Pick[], { inputs, user }: Catalog): string[] {
  const undated = picks.filter(
    ({ project, release: { distribution } }) =>
      !user.isLocked(project.name) && distribution.file && distribution.file.uploaded === undefined,
  );
  if (inputs.excludeNewer === undefined || undated.length === 0) return [];
  const others = undated.length > 1 ? ` and ${undated.length - 1} more` : "";
  return [`--exclude-newer has no effect on ${undated[0]?.project.name}${others}: the index gives no upload times`];
}
