import { type Check, verdictOf } from "../model/check";
import { describeOverruling, describeUnusable } from "../model/plan";
import { count, listOf, section } from "../text";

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
    ...(verdictOf(check) === "ok" ? [`Nothing ${check.warnings.length ? "else " : ""}is broken in ${scope}.`] : []),
  ];
  return `${lines.join("\n")}\n`;
}
