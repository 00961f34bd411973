import { type Check, verdictOf } from "../model/check";
import {
  type Change,
  describeDownloads,
  describeEntry,
  describeEntryChange,
  describeOverruling,
  describeShared,
  describeUnmet,
  describeUnusable,
  type HistoryEntry,
  type Plan,
} from "../model/plan";
import { describeSource } from "../model/source";
import { count, formatBytes, listOf, someOf } from "../text";

const SIGNS = { add: "+", upgrade: "^", downgrade: "v", reinstall: "=" };
const PLACES = { own: "Environment", user: "User site", target: "Folder" };

const section = (heading: string, lines: readonly string[]): string[] =>
  lines.length ? [heading, ...lines.map((line) => `  ${line}`)] : [];

function changeLine({ action, name, version, installed, file, download }: Change): string {
  const details = [file && describeSource(file), download && formatBytes(download)].filter(Boolean).join(", ");
  return `  ${SIGNS[action]} ${name} ${installed && installed !== version ? `${installed} -> ` : ""}${version}${details && ` (${details})`}`;
}

export function planReport(plan: Plan): string {
  const { environment, changes, removals, unchanged, unmet, unusable, sharedFiles, unlisted } = plan;
  const findings = [...unmet.map(describeUnmet), ...unusable.map(describeUnusable)];
  const downloads = describeDownloads(plan);
  const lines = [
    `${environment.create ? "New environment" : PLACES[environment.kind ?? "own"]} ${environment.path} (Python ${environment.python})`,
    ...changes.map(changeLine),
    ...removals.map(({ name, version, orphan }) => `  - ${name} ${version}${orphan ? " (no longer needed)" : ""}`),
    ...(unchanged.length ? [`  ${count(unchanged.length, "package")} already installed`] : []),
    ...(downloads ? [`${downloads}.`] : []),
    ...section("Files with more than one owner:", sharedFiles.map(describeShared)),
    ...(unlisted.length ? [`The files of ${someOf(unlisted)} are not known yet.`] : []),
    ...(findings.length ? section("pip check will report:", findings) : ["pip check will find nothing broken."]),
  ];
  return `${lines.join("\n")}\n`;
}

export function historyReport(entries: readonly HistoryEntry[]): string {
  const lines = entries.flatMap((entry) => {
    const { id, time, changes, undone, bytes, obstacle } = entry;
    const facts = [describeEntry(entry), undone && "undone", bytes > 0 && `${formatBytes(bytes)} kept`].filter(Boolean);
    return [
      `${id}  ${time.replace("T", " ").replace(/:[\d.]+Z$/, " UTC")}  ${facts.join(", ")}`,
      ...changes.map((change) => `     ${describeEntryChange(change)}`),
      ...(obstacle ? [`     It cannot be undone: ${obstacle}.`] : []),
    ];
  });
  return lines.map((line) => `${line}\n`).join("");
}

export function checkReport(check: Check): string {
  const { packages, unmet, unusable, files } = check;
  const sentences = (isAccepted: boolean): string[] =>
    unmet
      .filter(({ accepted }) => Boolean(accepted) === isAccepted)
      .map(({ from, fromVersion, requirement, found, package: name, accepted }) => {
        const state = found === undefined ? "which is not installed" : `and has ${name} ${found}`;
        return `${from} ${fromVersion} needs ${requirement}, ${state}${accepted ? ` (${describeOverruling(accepted)})` : ""}`;
      });
  const faults = (files?.faults ?? []).map(
    ({ package: name, path, state, alsoIn }) =>
      `${name}: ${path} is ${state}${alsoIn ? ` (also a file of ${listOf(alsoIn)})` : ""}`,
  );
  const scope = `${count(packages, "package")}${files ? ` and ${count(files.checked, "file")}` : ""}`;
  const lines = [
    ...section("Broken:", [...sentences(false), ...unusable.map(describeUnusable)]),
    ...section("Accepted, though pip check reports it:", sentences(true)),
    ...section("Files that differ from their RECORD:", faults),
    ...(files?.withoutRecord.length ? [`No RECORD to check the files against: ${listOf(files.withoutRecord)}.`] : []),
    ...(verdictOf(check) === "ok" ? [`Nothing is broken in ${scope}.`] : []),
  ];
  return `${lines.join("\n")}\n`;
}
