// The parts of pyproject.toml that Unknot reads. All else in it is other tools' business.
import * as z from "zod";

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

export const pyprojectSchema = z.object({
  project: z
    .object({
      name: text,
      version: text,
      description: text,
      license: z.unknown().optional(),
      "requires-python": text,
      dependencies: strings.optional(),
      "optional-dependencies": z.record(z.string(), strings).optional(),
      dynamic: strings.optional(),
    })
    .optional(),
  "build-system": z
    .object({ requires: strings.optional(), "build-backend": text, "backend-path": strings.optional() })
    .optional(),
  // A group that is not asked for may hold anything.
  "dependency-groups": z.record(z.string(), z.array(z.unknown())).optional(),
  tool: z.object({ uv: uvSchema.optional() }).optional(),
});
export type Pyproject = z.infer<typeof pyprojectSchema>;

/** Poetry fills in from its own table what [project] leaves out, without saying that it is dynamic. */
export function hasStaticDependencies(project: NonNullable<Pyproject["project"]>, fileText: string): boolean {
  const isPoetrys = !project.dependencies && /^[^\S\r\n]*\[tool\.poetry\.dependencies\]/m.test(fileText);
  return !isPoetrys && !project.dynamic?.some((field) => field.endsWith("dependencies"));
}
