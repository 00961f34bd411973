// Everything that a page can send to the worker. The page imports only the types.
import * as z from "zod";
import { BUNDLE_KINDS } from "../model/bundle";
import { LABEL } from "../model/bundle-settings";
import { RULE_KINDS } from "../model/rule";

const text = z.string().max(65_536);

export const ruleSchema = z.strictObject({
  kind: z.enum(RULE_KINDS),
  requirement: text.optional(),
  package: text.optional(),
  from: text.optional(),
  when: text.optional(),
  url: text.optional(),
  reason: text.optional(),
  enabled: z.boolean().optional(),
});

const acceptedAdvisorySchema = z.strictObject({ id: text, reason: text, until: text.optional() });

export const upgradeGoalsSchema = z.strictObject({
  packages: z.array(text).optional(),
  secure: z.union([z.boolean(), z.array(text)]).optional(),
  toPython: text.optional(),
  all: z.boolean().optional(),
  minAgeDays: z.number().nonnegative().optional(),
  allowDowngrades: z.boolean().optional(),
});

/** A Python version such as "3.12", and a platform name. What is left out is taken from this machine. */
const targetChoiceSchema = z.strictObject({ python: text.optional(), platform: text.optional() });
export type TargetChoice = z.infer<typeof targetChoiceSchema>;

/**
 * `python` is an interpreter or an environment. With `venv`, it is the interpreter that creates that. With `user` or
 * `target`, the packages go into the user's site-packages or a plain folder.
 */
const environmentChoiceSchema = z.strictObject({
  python: text.optional(),
  venv: text.optional(),
  user: z.boolean().optional(),
  target: text.optional(),
});
export type EnvironmentChoice = z.infer<typeof environmentChoiceSchema>;

const installModeSchema = z.strictObject({
  forceReinstall: z.boolean().optional(),
  /** Resolves as if the environment were empty. */
  ignoreInstalled: z.boolean().optional(),
  /** Removes what is not asked for. */
  exact: z.boolean().optional(),
  compile: z.boolean().optional(),
  /** Leaves installed packages out of the solve unless the requirements reach them. */
  breakDependents: z.boolean().optional(),
});
export type InstallMode = z.infer<typeof installModeSchema>;

const strings = z.array(text).optional();
const label = z.string().regex(LABEL.pattern, `expected ${LABEL.rule}`);

/** The ways out of a missing wheel. They can be taken for every bundle, for one target or for one flavour. */
const adjustmentsSchema = z.strictObject({ drop: strings, pin: strings, build: strings, "find-links": strings });
export type Adjustments = z.infer<typeof adjustmentsSchema>;

/** The [bundle] table of a project. */
export const bundleSchema = adjustmentsSchema.extend({
  name: label.optional(),
  version: label.optional(),
  kind: z.enum(BUNDLE_KINDS).optional(),
  output: text.optional(),
  base: text.optional(),
  /** An earlier release, whose versions are kept where they fit. */
  lock: text.optional(),
  repack: z.boolean().optional(),
  target: z
    .array(adjustmentsSchema.extend({ name: label.optional(), python: text, platform: text, base: text.optional() }))
    .optional(),
  flavour: z
    .array(
      adjustmentsSchema.extend({
        name: label,
        extends: z.union([text, z.array(text)]).optional(),
        requirements: strings,
        "requirement-files": strings,
        "constraint-files": strings,
      }),
    )
    .optional(),
});
export type BundleSettings = z.infer<typeof bundleSchema>;

/** What is open. "launch" is whatever the command line gave, and "new" a list that has no file yet. */
export const sourceSchema = z.discriminatedUnion("kind", [
  z.strictObject({ kind: z.literal("file"), path: text }),
  z.strictObject({ kind: z.literal("environment"), path: text }),
  z.strictObject({ kind: z.literal("new"), id: text }),
  z.strictObject({ kind: z.literal("sample") }),
  z.strictObject({ kind: z.literal("launch") }),
]);
export type Source = z.infer<typeof sourceSchema>;

/** The part of a project that the window edits. The page owns it, so it outlives the worker. */
export const draftSchema = z.strictObject({
  requirements: z.array(text),
  rules: z.array(ruleSchema),
  target: targetChoiceSchema,
  /** Those that are chosen of a pyproject.toml or a pylock.toml. */
  extras: z.array(text).optional(),
  groups: z.array(text).optional(),
  noDefaultGroups: z.boolean().optional(),
  bundle: bundleSchema.optional(),
  /** The one that is drawn. */
  flavour: text.optional(),
  accepted: z.array(acceptedAdvisorySchema).optional(),
  /** Pins from an applied upgrade. Each stands in for the locked or installed version until that catches up. */
  upgrades: z.array(text).optional(),
  /** The texts of the user's lists, by path. They are read in place of what is on disk. */
  files: z.record(text, z.string().max(8 * 2 ** 20)).optional(),
});
export type Draft = z.infer<typeof draftSchema>;

const documentSchema = z.strictObject({ source: sourceSchema, draft: draftSchema, offline: z.boolean().optional() });
export type Document = z.infer<typeof documentSchema>;

/** `saved` is the draft as the page last read or wrote it. */
const editedSchema = documentSchema.extend({ saved: draftSchema });

/** `lookUp` lets a question about an environment use the index. */
const questionSchema = documentSchema.extend({ lookUp: z.boolean().optional() });
export type Question = z.infer<typeof questionSchema>;

const moveSchema = z.strictObject({
  name: text,
  change: z.enum(["add", "remove", "upgrade", "downgrade"]),
  from: text.nullable(),
  to: text.nullable(),
});

/** A rule of the draft, or a fix that its solve offered. */
const evidenceSubjectSchema = z.union([
  z.strictObject({ rule: ruleSchema }),
  z.strictObject({
    fix: z.strictObject({ rules: z.array(ruleSchema), moves: z.array(moveSchema), python: text.optional() }),
  }),
]);
export type EvidenceSubject = z.infer<typeof evidenceSubjectSchema>;

/** Without a command, each package is imported. */
const trialChoiceSchema = z.strictObject({
  command: z.array(text).min(1).optional(),
  timeLimitSeconds: z.number().positive().max(86_400).optional(),
});
export type TrialChoice = z.infer<typeof trialChoiceSchema>;

/** How the user left the window. Widths are in pixels. */
export const arrangementSchema = z.object({
  view: z.enum(["graph", "tree", "table", "upgrade", "overview", "conflicts"]).optional(),
  left: z.number().optional(),
  right: z.number().optional(),
});
export type Arrangement = z.infer<typeof arrangementSchema>;

const exportOptionsSchema = z.strictObject({
  hashes: z.boolean().optional(),
  /** The branch or tag that was asked for, in place of its commit id. */
  keepRefs: z.boolean().optional(),
  /** The options that lead pip to the same indexes. */
  indexes: z.boolean().optional(),
});
export type ExportOptions = z.infer<typeof exportOptionsSchema>;

/** Without a subject, it is about all that the open project needs. `allow: null` takes an answer back. */
const buildAnswerSchema = z.strictObject({
  subject: text.optional(),
  allow: z.boolean().nullable(),
  remember: z.boolean().optional(),
});
export type BuildAnswer = z.infer<typeof buildAnswerSchema>;

/** A relative path is from the folder of `source`. */
const placeSchema = z.strictObject({ source: sourceSchema, environment: environmentChoiceSchema });

export const paramsSchemas = {
  welcome: z.null(),
  environments: z.null(),
  browse: z.enum(["file", "folder"]),
  arrange: arrangementSchema,
  forget: sourceSchema,
  open: sourceSchema,
  watch: z.strictObject({ source: sourceSchema, stamp: text }),
  keep: editedSchema,
  save: editedSchema.extend({ as: text.optional() }),
  /** With `trace: false`, the solver's steps are left for `steps` to fetch. `lockFirst` asks for a provisional answer. */
  resolve: documentSchema.extend({ trace: z.boolean().optional(), lockFirst: z.boolean().optional() }),
  inputs: documentSchema,
  steps: questionSchema,
  preview: documentSchema,
  facts: questionSchema.extend({ name: text }),
  outdated: questionSchema,
  overview: questionSchema,
  report: questionSchema,
  standing: questionSchema,
  /** Without `fetch`, or without the user's consent, it makes do with the copy that is at hand. */
  advisories: questionSchema.extend({ fetch: z.enum(["daily", "now"]).optional() }),
  allowAdvisories: z.boolean(),
  upgrade: questionSchema.extend({ goals: upgradeGoalsSchema }),
  applyUpgrade: z.strictObject({ planId: text }),
  ruleEffects: questionSchema,
  evidence: questionSchema.extend({ subject: evidenceSubjectSchema }),
  /** `run` runs the packages' code, so the page sends it only once the user has agreed. */
  verify: questionSchema.extend({ run: trialChoiceSchema.optional() }),
  review: documentSchema.extend({ environment: environmentChoiceSchema, mode: installModeSchema.optional() }),
  reviewUninstall: placeSchema.extend({
    names: z.array(text),
    orphans: z.boolean().optional(),
  }),
  reviewUndo: placeSchema.extend({ id: z.number().optional() }),
  install: z.strictObject({ planId: text }),
  history: placeSchema.extend({ clear: z.boolean().optional() }),
  export: documentSchema.extend({ format: z.enum(["requirements", "pylock"]), options: exportOptionsSchema }),
  rulesToUv: documentSchema,
  matrix: documentSchema,
  reviewBundle: documentSchema.extend({ cells: strings }),
  bundle: z.strictObject({ planId: text }),
  /** Only one that this worker has written. */
  showBundle: z.strictObject({ output: text }),
  diff: z.strictObject({ source: sourceSchema, before: text, after: text, offline: z.boolean().optional() }),
  audit: z.strictObject({ source: sourceSchema, python: text, against: text }),
  sbom: z.strictObject({ source: sourceSchema, python: text }),
  buildAnswers: z.null(),
  answerBuild: buildAnswerSchema,
  /** `allow` adds to what the project may do, and null takes all of that back. */
  consent: z.strictObject({ source: sourceSchema, allow: z.array(text).nullable(), remember: z.boolean().optional() }),
};

export type Method = keyof typeof paramsSchemas;
export type Params = { [M in Method]: z.infer<(typeof paramsSchemas)[M]> };

export const requestSchema = z.union([
  z.strictObject({ id: z.number(), method: z.keyof(z.object(paramsSchemas)), params: z.unknown() }),
  z.strictObject({ cancel: z.number() }),
]);
export type Request = z.infer<typeof requestSchema>;
