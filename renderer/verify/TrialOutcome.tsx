import type { ReactElement } from "react";
import type { Trial, VerifiedPackage } from "../../shared/model";
import { describeBaseline, describeImports } from "../../shared/reports";
import { Log } from "../ui/Log";
import { Prose } from "../ui/Prose";

const COLOURS = { passes: "green", breaks: "red", fails: "red", "fails-anyway": "" };

/** What happened when the packages were really run. */
export function TrialOutcome({ trial, packages }: { trial: Trial; packages: VerifiedPackage[] }): ReactElement {
  const { python, command } = trial;
  if (!command) {
    return (
      <p>
        {describeImports(trial, packages)} {describeBaseline(trial)}
      </p>
    );
  }
  return (
    <>
      <p className={`callout ${COLOURS[command.verdict]}`}>
        {command.verdict === "passes" ? "✓" : "✕"} <code>{command.words.join(" ")}</code> on Python {python}
        {command.exitCode ? `, status ${command.exitCode}` : ""}. <Prose text={command.why} /> {describeBaseline(trial)}
      </p>
      {command.output && <Log label="What the command printed" text={command.output} />}
    </>
  );
}
