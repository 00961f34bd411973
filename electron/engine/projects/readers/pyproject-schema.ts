// The parts of pyproject.toml that Unknot reads. All else in it is other tools' business.

import * as z from "zod";
import { buildableSchema, poetrySchema } from "../../sources";
import { conflictsSchema } from "../tools/uv-conflicts";

const strings = z.array(z.string()).optional();
const text = z.string().optional();
const flag = z.boolean().optional();
const moment = z.union([z.string(), z.date(), z.literal(false)]);

const uvSourceSchema = z.looseObject({
  git: text,
  rev: text,
  tag: text,
  branch: text,
  url: text,
  path: text,
  subdirectory: text,
  editable: flag,
  workspace: z.unknown().optional(),
  index: text,
  marker: text,
  extra: text,
  group: text,
});
export type UvSource = z.infer<typeof uvSourceSchema>;

const uvIndexSchema = z.looseObject({
  name: text,
  url: z.string(),
  explicit: flag,
  default: flag,
  format: text,
  "ignore-error-codes": z.array(z.number()).optional(),
});

/** [tool.uv], or a whole uv.toml. */
export const uvSchema = z.looseObject({
  index: z.array(uvIndexSchema).optional(),
  "index-url": text,
  "extra-index-url": strings,
  "find-links": strings,
  "no-index": flag,
  "index-strategy": text,
  "allow-insecure-host": strings,
  "override-dependencies": z.array(z.unknown()).optional(),
  "exclude-dependencies": z.array(z.unknown()).optional(),
  "constraint-dependencies": z.array(z.unknown()).optional(),
  "build-constraint-dependencies": z.array(z.unknown()).optional(),
  "exclude-newer": moment.optional(),
  "exclude-newer-package": z.record(z.string(), moment).optional(),
  prerelease: text,
  resolution: text,
  "no-build": flag,
  "no-binary": flag,
  "no-build-package": strings,
  "no-binary-package": strings,
  "no-build-isolation": flag,
  "no-sources": flag,
  environments: z.union([z.string(), z.array(z.string())]).optional(),
  conflicts: conflictsSchema.optional(),
  workspace: z.object({ members: strings, exclude: strings }).optional(),
  "dev-dependencies": strings,
  "default-groups": z.union([z.literal("all"), z.array(z.string())]).optional(),
  sources: z.record(z.string(), z.union([uvSourceSchema, z.array(uvSourceSchema)])).optional(),
});
export type UvSettings = z.infer<typeof uvSchema>;

export const pdmSourceSchema = z.object({
  name: text,
  url: text,
  type: text,
  verify_ssl: flag,
  username: text,
  password: text,
  include_packages: strings,
  exclude_packages: strings,
});
const names = z.union([z.string(), z.array(z.string())]).optional();
const pdmSchema = z.object({
  source: z.array(pdmSourceSchema).optional(),
  "dev-dependencies": z.record(z.string(), z.array(z.unknown())).optional(),
  resolution: z
    .looseObject({
      overrides: z.record(z.string(), z.string()).optional(),
      excludes: strings,
      "allow-prereleases": flag,
      "respect-source-order": flag,
      "exclude-newer": moment.optional(),
      "no-binary": names,
      "only-binary": names,
    })
    .optional(),
});

export const pyprojectSchema = buildableSchema.extend({
  // A group that is not asked for may hold anything.
  "dependency-groups": z.record(z.string(), z.array(z.unknown())).optional(),
  tool: z.object({ uv: uvSchema.optional(), poetry: poetrySchema.optional(), pdm: pdmSchema.optional() }).optional(),
});
export type Pyproject = z.infer<typeof pyprojectSchema>;
