import path from "node:path";
import * as z from "zod";
import type { BundleSettings, TargetChoice } from "../../../shared/protocol/schemas";
import { gatherInputs, type InputSource, type Inputs, projectSchema } from "../projects";
import { UPGRADE_STRATEGIES } from "../resolve";

/** What the command line or a library call gave, with the input flags put in the shape of a project. */
export const launchSchema = z.object({
  /** A project, a requirements file, a folder that holds one, or an environment. */
  path: z.string().optional(),
  flags: projectSchema.default({}),
  /** The interpreter or environment to resolve for. */
  python: z.string().optional(),
  /** An earlier result, whose versions are kept where they fit. */
  lock: z.string().optional(),
  /** What the result is to replace. It counts as `lock`, unless the project has a lock of its own. */
  earlierOutput: z.string().optional(),
  upgrade: z
    .object({ strategy: z.enum(UPGRADE_STRATEGIES).optional(), upgrade: z.array(z.string()).optional() })
    .optional(),
  /** A copy of the advisories, by path or URL, in place of OSV's. */
  advisories: z.string().optional(),
  cacheDir: z.string().optional(),
  offline: z.boolean().optional(),
  /** The projects whose cached pages are checked with their indexes, or ":all:". */
  refresh: z.array(z.string()).optional(),
  /** Leaves out pip's configuration. */
  isolated: z.boolean().optional(),
  /** Lets every project use the user's variables, logins and repositories without asking. */
  trust: z.boolean().optional(),
});
export type Launch = z.infer<typeof launchSchema>;

export function namesRequirements(flags: Launch["flags"]): boolean {
  return Boolean(flags.requirements?.length || flags["requirement-files"]?.length || flags.groups?.length);
}

export function namesTarget({ python, flags }: Launch): boolean {
  return python !== undefined || Object.keys(flags.target ?? {}).length > 0;
}

/** Flags outrank the target that a project stores, and a named interpreter sets it aside. */
export function targetChoiceOf({ python, flags }: Launch, stored?: TargetChoice): TargetChoice {
  return { ...(python === undefined && stored), ...flags.target };
}

/** A base implies a portable bundle, whatever kind the project asks for. */
export function withBundleFlags(launch: Launch, settings: BundleSettings): Launch {
  const bundle: BundleSettings = { ...settings, kind: settings.kind ?? (settings.base ? "portable" : undefined) };
  return { ...launch, flags: { ...launch.flags, bundle } };
}

export const FLAGS_SOURCE = "the command line";

export function flagSource({ flags }: Launch, source = FLAGS_SOURCE): InputSource {
  return { data: flags, folder: path.resolve(), originOf: () => ({ source }) };
}

/** Reads the files that flags name, with nothing of pip's configuration. */
export function readFlags(launch: Launch, project: InputSource[] = []): Promise<Inputs> {
  return gatherInputs([...project, flagSource(launch)], { isolated: true, inTerminal: true });
}

/** npm runs a script in its package's folder, and says here where the user was. */
export function workingFolder(): string {
  return path.resolve(process.env.INIT_CWD ?? ".");
}
