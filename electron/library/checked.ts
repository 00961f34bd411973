// A caller in plain JavaScript can pass anything, and a misspelt option must not pass for one that was left out.
import * as z from "zod";
import { UnknotError } from "../../shared/errors";
import { bundleSchema, ruleSchema, upgradeGoalsSchema } from "../../shared/protocol/schemas";
import type { Launch } from "../engine/operations";
import type { ResolveOptions } from "./options";

const text = z.string().optional();
const texts = z.array(z.string()).optional();
const flag = z.boolean().optional();

const call = { signal: z.instanceof(AbortSignal).optional(), onProgress: z.function().optional() };
const inputs = {
  ...call,
  requirements: texts,
  requirementFiles: texts,
  constraintFiles: texts,
  project: text,
  rules: z.array(ruleSchema).optional(),
  extras: texts,
  allExtras: flag,
  groups: texts,
  allGroups: flag,
  noDefaultGroups: flag,
  flavour: text,
  indexUrl: text,
  extraIndexUrls: texts,
  findLinks: texts,
  noIndex: flag,
  pre: flag,
  noBuild: flag,
  python: text,
  isolated: flag,
  offline: flag,
  refresh: flag,
  refreshPackages: texts,
  cacheDir: text,
  advisories: text,
  lock: text,
  fixSeconds: z.number().nonnegative().optional(),
};
const resolving = { ...inputs, pythonVersion: text, pythonPlatform: text };
const trying = z.strictObject({ command: texts, timeLimitSeconds: z.number().optional() });
const { output, kind, base, name, version, repack } = bundleSchema.shape;

const SCHEMAS = {
  call: z.strictObject(call),
  resolve: z.strictObject(resolving),
  fixes: z.strictObject({ ...resolving, verify: flag }),
  overview: z.strictObject({ ...resolving, verify: flag, lookUp: flag }),
  verify: z.strictObject({ ...resolving, run: z.union([z.boolean(), trying]).optional() }),
  upgrade: z.strictObject({
    ...resolving,
    ...upgradeGoalsSchema.shape,
    searchSeconds: z.number().nonnegative().optional(),
    verify: flag,
    write: flag,
  }),
  plan: z.strictObject({ ...inputs, venv: text, exact: flag, compile: flag }),
  bundle: z.strictObject({ ...resolving, output, kind, base, name, version, repack, dryRun: flag }),
};

export function check(shape: keyof typeof SCHEMAS, options: unknown): void {
  const issues = SCHEMAS[shape].safeParse(options).error?.issues ?? [];
  if (issues.length > 0)
    throw new UnknotError(
      issues.map(({ path, message }) => `${["options", ...path].join(".")}: ${message}`).join("\n"),
    );
}

export function toLaunch(options: ResolveOptions): Launch {
  const { pythonVersion: python, pythonPlatform: platform } = options;
  return {
    path: options.project,
    python: options.python,
    lock: options.lock,
    advisories: options.advisories,
    isolated: options.isolated,
    refresh: options.refresh ? [":all:"] : options.refreshPackages,
    flags: {
      requirements: options.requirements,
      "requirement-files": options.requirementFiles,
      "constraint-files": options.constraintFiles,
      rule: options.rules,
      extras: options.extras,
      "all-extras": options.allExtras,
      groups: options.groups,
      "all-groups": options.allGroups,
      "no-default-groups": options.noDefaultGroups,
      flavour: options.flavour,
      pre: options.pre,
      "no-build": options.noBuild,
      target: { ...(python !== undefined && { python }), ...(platform !== undefined && { platform }) },
      index: {
        url: options.indexUrl,
        "extra-urls": options.extraIndexUrls,
        "find-links": options.findLinks,
        "no-index": options.noIndex,
      },
    },
  };
}
