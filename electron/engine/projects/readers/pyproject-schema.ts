// The parts of pyproject.toml that Unknot reads. All else in it is other tools' business.

import * as z from "zod";
import { buildableSchema } from "../../sources";

const strings = z.array(z.string());
const text = z.string().optional();

const uvSourceSchema = z.object({
  git: text,
  rev: text,
  tag: text,
  branch: text,
  url: text,
  path: text,
  subdirectory: text,
  editable: z.boolean().optional(),
  workspace: z.unknown().optional(),
  index: text,
  marker: text,
  extra: text,
  group: text,
});
export type UvSource = z.infer<typeof uvSourceSchema>;

const uvSchema = z.looseObject({
  "index-url": text,
  "extra-index-url": strings.optional(),
  "find-links": strings.optional(),
  "no-index": z.boolean().optional(),
  "override-dependencies": z.array(z.unknown()).optional(),
  "constraint-dependencies": z.array(z.unknown()).optional(),
  workspace: z.object({ members: strings.default([]) }).optional(),
  "dev-dependencies": strings.optional(),
  sources: z.record(z.string(), z.union([uvSourceSchema, z.array(uvSourceSchema)])).optional(),
  index: z
    .array(
      z.object({
        name: text,
        url: z.string(),
        explicit: z.boolean().optional(),
        default: z.boolean().optional(),
        format: text,
      }),
    )
    .optional(),
});
export type UvSettings = z.infer<typeof uvSchema>;

export const pyprojectSchema = buildableSchema.extend({
  // A group that is not asked for may hold anything.
  "dependency-groups": z.record(z.string(), z.array(z.unknown())).optional(),
  tool: z.object({ uv: uvSchema.optional() }).optional(),
});
export type Pyproject = z.infer<typeof pyprojectSchema>;
