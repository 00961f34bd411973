import path from "node:path";
import { groupBy } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import { type Edit, editLines, type Fix, withEdits, withFlavourEdits } from "../../../shared/model";
import {
  isOnServer,
  PROJECT_FILENAME,
  PROJECT_FORMAT,
  type ProjectData,
  projectSchema,
  readProjectFile,
} from "../projects";
import { displayPath, readTextFile, statOf, writeAtomically } from "../system";
import { FLAGS_SOURCE } from "./launch";
import type { OpenProject } from "./open";

/**
 * Edits go into the files that hold their lines. Rules go into the project or, without one, the last --rules file.
 * Whatever has no file yet goes, with the flags, into a new unknot.toml. Returns the files that were written.
 */
export async function writeFix(
  { launch: { flags }, file: projectFile, implied }: OpenProject,
  fix: Fix,
): Promise<string[]> {
  // Loaded late, since the TOML writer would slow every start.
  const { projectText } = await import("../projects");
  const placed = fix.edits.flatMap((edit) => edit.origins.map((origin) => ({ ...edit, ...origin })));
  const foreign = placed.find(({ source, line }) =>
    line === undefined ? source !== FLAGS_SOURCE : isOnServer(source),
  );
  if (foreign)
    throw new UnknotError(`this fix changes ${foreign.from}, which comes from ${foreign.source}; change it there`);
  const typed = placed.filter(({ line }) => line === undefined);
  const inProject = placed.filter(({ source }) => path.resolve(source) === projectFile);
  const inLists = placed.flatMap(({ line, ...edit }) =>
    line === undefined || path.resolve(edit.source) === projectFile ? [] : { ...edit, line },
  );

  // Everything is worked out before anything is written, so that a refusal changes nothing.
  const contents = new Map<string, string | Buffer>();
  for (const [source, edits] of groupBy(inLists, (edit) => edit.source)) {
    const { text, encode } = await readTextFile(source);
    contents.set(source, encode(editLines(text, source, edits)));
  }
  const needsProject = typed.length > 0 || fix.python !== undefined;
  const existing = projectFile ?? (needsProject ? undefined : flags["rule-files"]?.at(-1));
  if ((existing || implied) && typed[0])
    throw new UnknotError(`this fix changes ${typed[0].from}, which is on the command line; change it there`);
  if (existing && (inProject.length || fix.rules.length || fix.python)) {
    const { data, text } = await readProjectFile(existing);
    const bundle = withFlavourEdits(data.bundle, flags.flavour ?? data.flavour, inProject);
    const fixed = { ...fixedData(data, inProject, fix), bundle };
    const pin = inProject.find(({ from }) => bundle?.flavour?.some((flavour) => flavour.pin?.includes(from)));
    if (pin) throw new UnknotError(`this fix changes ${pin.from}, which is a flavour's pin; change it there`);
    contents.set(existing, projectText(existing, fixed, text));
  } else if (!existing && implied && (fix.python || fix.rules.length)) {
    contents.set(
      implied.file,
      projectText(implied.file, fixedData({ format: PROJECT_FORMAT, ...implied.data }, [], fix)),
    );
  } else if (!existing && (needsProject || fix.rules.length)) {
    if (await statOf(PROJECT_FILENAME))
      throw new UnknotError(
        `this fix needs a project, and ${PROJECT_FILENAME} here is not among the inputs; add --project .`,
      );
    const data = fixedData({ format: PROJECT_FORMAT, ...withoutEmpty(projectSchema.parse(flags)) }, typed, fix);
    contents.set(PROJECT_FILENAME, projectText(PROJECT_FILENAME, data));
  }
  for (const [file, content] of contents) await writeAtomically(file, content);
  return [...contents.keys()].map((file) => displayPath(path.resolve(file)));
}

function fixedData(data: ProjectData, edits: readonly Edit[], { rules, python }: Fix): ProjectData {
  return {
    ...data,
    requirements: data.requirements && withEdits(data.requirements, edits),
    ...(python && { target: { ...data.target, python } }),
    ...(rules.length > 0 && { rule: [...(data.rule ?? []), ...rules] }),
  };
}

function withoutEmpty(flags: ProjectData): ProjectData {
  return Object.fromEntries(Object.entries(flags).filter(([, value]) => !["{}", "[]"].includes(JSON.stringify(value))));
}
