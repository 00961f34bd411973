import type { ReactElement } from "react";
import type { Trial, VerifiedPackage } from "../../shared/model";
import { count } from "../../shared/text";
import { Log } from "../ui/Log";
import { Prose } from "../ui/Prose";

const COLOURS = { passes: "green", breaks: "red", fails: "red", "fails-anyway": "" };

/** What happened when the packages were really run. */
export function TrialOutcome({ trial, packages }: { trial: Trial; packages: VerifiedPackage[] }): ReactElement {
  const { python, command } = trial;
  if (!command) {
    const imported = packages.reduce((sum, each) => sum + (each.trial?.imported ?? 0), 0);
    const failed = packages.flatMap((each) => each.trial?.failures ?? []).length;
    return (
      <p>
        Python {python} imported {count(imported, "module")}, and failed on {failed || "none"}.
      </p>
    );
  }
  return (
    <>
      <p className={`callout ${COLOURS[command.verdict]}`}>
        {command.verdict === "passes" ? "✓" : "✕"} <code>{command.words.join(" ")}</code>, with Python {python}:{" "}
        <Prose text={command.why} />
      </p>
      {command.output && <Log label="What the command printed" text={command.output} />}
    </>
  );
}
