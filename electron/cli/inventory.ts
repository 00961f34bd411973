import path from "node:path";
import { UnknotError } from "../../shared/errors";
import type { EnvironmentChoice } from "../../shared/protocol/schemas";
import { auditReport, changelog, describeSbom } from "../../shared/reports";
import { auditInstalled, compare, Engine, sbomOf } from "../engine/operations";
import { isInside, statOf } from "../engine/system";
import { toChoice } from "./options";
import { deliver, EXIT, note, report, terminalCall, toJson, warn } from "./terminal";

interface DiffFlags {
  format: "markdown" | "json";
  output?: string;
  pythonVersion?: string;
  pythonPlatform?: string;
  advisories?: string;
  cacheDir?: string;
}

export async function diffCommand(before: string, after: string, flags: DiffFlags): Promise<number> {
  const { pythonVersion: python, pythonPlatform: platform, output } = flags;
  const [old = "", now = ""] = [before, after].map((each) => path.resolve(each));
  const written = output === undefined ? undefined : path.resolve(output);
  const isTaken = written !== undefined && (await statOf(written)) !== undefined;
  if (isTaken && [old, now].some((each) => each === written || isInside(each, written)))
    throw new UnknotError(`${output} belongs to the inputs, and -o would overwrite it`);
  const engine = new Engine({ cacheDir: flags.cacheDir });
  const setting = { engine, launch: { flags: {}, advisories: flags.advisories } };
  const result = await compare(old, now, { python, platform }, terminalCall(), setting).finally(() => engine.close());
  warn(result.warnings);
  await deliver(flags.format === "json" ? toJson({ schema: 1, ...result }) : changelog(result), output);
  return EXIT.success;
}

export async function sbomCommand(flags: EnvironmentChoice & { output?: string }): Promise<number> {
  const sbom = await sbomOf(toChoice(flags), terminalCall());
  await deliver(sbom.text, flags.output);
  note(describeSbom(sbom));
  return EXIT.success;
}

export async function auditCommand(
  flags: EnvironmentChoice & { against: string; format: "text" | "json" },
): Promise<number> {
  const result = await auditInstalled(toChoice(flags), flags.against, terminalCall());
  warn(result.warnings);
  const isSame = result.findings.length === 0;
  report(flags, { status: isSame ? "ok" : "differs", ...result }, auditReport(result));
  return isSame ? EXIT.success : EXIT.finding;
}
