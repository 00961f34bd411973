import {
  type Change,
  describeDownloads,
  describeEntry,
  describeEntryChange,
  describeShared,
  describeUnmet,
  describeUnusable,
  type HistoryEntry,
  type Plan,
} from "../model/plan";
import { describeSource, displayUrl } from "../model/source";
import { count, formatBytes, section, someOf } from "../text";

const SIGNS = { add: "+", upgrade: "^", downgrade: "v", reinstall: "=" };
const PLACES = { own: "Environment", user: "User site", target: "Folder" };

function changeLine({ action, name, version, installed, file, download }: Change): string {
  const details = [
    file && (describeSource(file) ?? (file.direct && `from ${displayUrl(file.url)}`)),
    download && formatBytes(download),
  ]
    .filter(Boolean)
    .join(", ");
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
