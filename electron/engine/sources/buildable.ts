// The parts of pyproject.toml that say what a project is, and how it is built.
import * as z from "zod";

const strings = z.array(z.string());
const text = z.string().optional();

const flag = z.boolean().optional();

export const tableDependencySchema = z.union([
  z.string(),
  z.looseObject({ version: text, extras: strings.optional(), optional: flag }),
]);

/** A name may have several constraints, each for some targets. */
export const poetryDependenciesSchema = z.record(
  z.string(),
  z.union([tableDependencySchema, z.array(tableDependencySchema)]),
);
export type PoetryDependencies = z.infer<typeof poetryDependenciesSchema>;

export const poetrySchema = z.object({
  name: text,
  version: text,
  description: text,
  dependencies: poetryDependenciesSchema.optional(),
  "dev-dependencies": poetryDependenciesSchema.optional(),
  extras: z.record(z.string(), strings).optional(),
  group: z
    .record(
      z.string(),
      z.object({
        optional: flag,
        dependencies: poetryDependenciesSchema.optional(),
        "include-groups": strings.optional(),
      }),
    )
    .optional(),
  source: z.array(z.object({ name: z.string(), url: text, priority: text, default: flag, secondary: flag })).optional(),
});
export type PoetrySettings = z.infer<typeof poetrySchema>;

export const buildableSchema = z.object({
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
});
export type Buildable = z.infer<typeof buildableSchema>;

/** Poetry fills in from its own table what [project] leaves out, without saying that it is dynamic. */
export function hasStaticDependencies(project: NonNullable<Buildable["project"]>, fileText: string): boolean {
  const isPoetrys = !project.dependencies && /^[^\S\r\n]*\[tool\.poetry\.dependencies\]/m.test(fileText);
  return !isPoetrys && !project.dynamic?.some((field) => field.endsWith("dependencies"));
}
