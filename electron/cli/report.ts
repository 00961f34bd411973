import { writeFile } from "node:fs/promises";
import { UnknotError } from "../../shared/errors";
import type { Overview } from "../../shared/model";
import { askOverview, reportOn } from "../engine/operations";
import { type SolveFlags, toLaunch } from "./options";
import { withProject } from "./session";
import { deliver, EXIT, note, toJson, warn } from "./terminal";

interface ReportFlags extends SolveFlags {
  format: "html" | "json";
  output?: string;
  verify?: boolean;
  lookUp?: boolean;
}

export function reportCommand(requirements: string[], flags: ReportFlags): Promise<number> {
  const { format, output, verify } = flags;
  if (format === "html" && output === undefined && process.stdout.isTTY)
    throw new UnknotError("name the file to write, as in: unknot report -o dependencies.html");
  const launch = toLaunch(flags, requirements);
  const { url, "extra-urls": extras, "find-links": links } = launch.flags.index ?? {};
  // Naming an index is leave to ask it about an environment.
  const lookUp = Boolean(flags.lookUp || url || extras?.length || links?.length);
  return withProject({ ...flags, orEnvironment: true }, launch, async (project, given) => {
    const call = { ...given, verify, lookUp, fetchAdvisories: "never" as const };
    let status: number = EXIT.success;
    const onOverview = ({ warnings, isEnvironment, advisories, conflicts, breaks }: Overview): void => {
      warn(warnings);
      if (isEnvironment && !lookUp) note("Releases were not looked up. For ages and caps, add --look-up.");
      if (!advisories) note("Advisories were not checked. Run unknot advisories first, or give --advisories.");
      if (conflicts || breaks?.broken.length) status = EXIT.finding;
    };
    if (format === "json") {
      const overview = await askOverview(project, call);
      onOverview(overview);
      await deliver(toJson(overview), output);
      return status;
    }
    // The page's policy has a hash of its script, so not a character may change on the way out.
    const page = await reportOn(project, { ...call, onOverview });
    if (output === undefined) process.stdout.write(page);
    else await writeFile(output, page);
    return status;
  });
}
