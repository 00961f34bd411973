// What a trial found, for a terminal.
import { groupBy } from "../collections";
import type { CommandTrial, ImportFailure, Trial } from "../model/trial";
import type { Verification, VerifiedPackage } from "../model/verification";
import { count, section, someOf } from "../text";

const SHOWN_FAILURES = 3;
const SHOWN_OUTPUT_LINES = 40;

function commandLines({ words, output, why, exitCode }: CommandTrial): string[] {
  const tail = output.trim() ? output.trimEnd().split("\n").slice(-SHOWN_OUTPUT_LINES) : [];
  return [
    ...section("The end of its output:", tail),
    `${words.join(" ")}${exitCode ? ` (status ${exitCode})` : ""}: ${why}`,
  ];
}

/** The modules that fail with the same error share an entry. */
function failureLines(packages: VerifiedPackage[], isShown: (failure: ImportFailure) => boolean): string[] {
  return packages.flatMap(({ name, version, trial }) => {
    const groups = [...groupBy(trial?.failures.filter(isShown) ?? [], ({ error }) => error)];
    const lines = groups.slice(0, SHOWN_FAILURES).flatMap(([error, all]) => [
      `${someOf(
        all.map(({ module }) => module),
        2,
      )}: ${error}`,
      `  ${all[0]?.why}`,
    ]);
    const more = groups.length - SHOWN_FAILURES;
    return section(`${name} ${version}`, more > 0 ? [...lines, `and ${count(more, "more error")}`] : lines);
  });
}

/** What failures were compared with, if they were. */
export function describeBaseline({ baseline = [] }: Trial): string | undefined {
  const releases = baseline.map(({ name, version }) => `${name} ${version}`);
  return releases.length ? `Without the rules there would be ${someOf(releases)}.` : undefined;
}

export function describeImports({ python }: Trial, packages: readonly VerifiedPackage[]): string {
  const trials = packages.flatMap((each) => each.trial ?? []);
  const sum = (key: "imported" | "untried"): number => trials.reduce((total, each) => total + (each[key] ?? 0), 0);
  const failures = trials.flatMap((each) => each.failures);
  const counted = failures.filter(({ counts }) => counts).length;
  const parts = [
    `${count(sum("imported"), "module")} imported on Python ${python}`,
    ...(counted ? [`${counted} failed because of the releases beside ${counted > 1 ? "them" : "it"}`] : []),
    ...(failures.length > counted ? [`${failures.length - counted} failed in ways that do not count`] : []),
    ...(sum("untried") ? [`${sum("untried")} left untried`] : []),
  ];
  return `${parts.join("; ")}.`;
}

/** Paragraphs. None, if the packages were only read. */
export function trialSections({ trial, packages }: Verification): string[] {
  if (!trial) return [];
  const compared = [describeBaseline(trial) ?? []].flat();
  if (trial.command) return [[...commandLines(trial.command), ...compared].join("\n")];

  // A sound environment has dozens of modules for optional packages and other systems. Those are only counted.
  const isNotable = ({ counts, module, dependency, timedOut }: ImportFailure): boolean =>
    !counts && (!module.includes(".") || dependency !== undefined || timedOut === true);
  const sections = [
    section(
      "Fails to import:",
      failureLines(packages, ({ counts }) => counts),
    ),
    section("Fails to import, which does not count:", failureLines(packages, isNotable)),
    [...compared, describeImports(trial, packages)],
  ];
  return sections.map((lines) => lines.join("\n")).filter(Boolean);
}
