import * as z from "zod";
import { conflictsSchema } from "../tools/uv-conflicts";

const text = z.string().optional();
const strings = z.array(z.string()).optional();

const sourceSchema = z.object({
  registry: text,
  git: text,
  url: text,
  subdirectory: text,
  path: text,
  directory: text,
  editable: text,
  virtual: text,
});
export type UvLockSource = z.infer<typeof sourceSchema>;

/** It names a version and a source only where the lock has several of that name. */
const edgeSchema = z.object({
  name: z.string(),
  version: text,
  source: sourceSchema.optional(),
  extra: strings,
  marker: text,
});
export type UvEdge = z.infer<typeof edgeSchema>;

const declaredSchema = sourceSchema.extend({ name: z.string(), specifier: text, extras: strings, marker: text });
export type UvDeclared = z.infer<typeof declaredSchema>;

const fileSchema = z.object({ url: text, path: text, filename: text, hash: text, size: z.number().optional() });
const byName = <T>(item: z.ZodType<T>): z.ZodDefault<z.ZodType<Record<string, T[]>>> =>
  z.record(z.string(), z.array(item)).default({});

const packageSchema = z.object({
  name: z.string(),
  version: text,
  source: sourceSchema,
  "resolution-markers": strings,
  dependencies: z.array(edgeSchema).default([]),
  "optional-dependencies": byName(edgeSchema),
  "dev-dependencies": byName(edgeSchema),
  "dependency-groups": byName(edgeSchema),
  sdist: fileSchema.optional(),
  wheels: z.array(fileSchema).default([]),
  metadata: z
    .object({
      "requires-dist": z.array(declaredSchema).default([]),
      "requires-dev": byName(declaredSchema),
      "provides-extras": strings,
    })
    .optional(),
});
export type UvPackage = z.infer<typeof packageSchema>;

export const uvLockSchema = z.object({
  "requires-python": text,
  "supported-markers": strings,
  conflicts: conflictsSchema.default([]),
  manifest: z
    .object({
      members: strings,
      /** Those of a script, or of a workspace's root that is no project. */
      requirements: z.array(declaredSchema).optional(),
      "dependency-groups": byName(declaredSchema),
      overrides: z.array(z.unknown()).optional(),
      excludes: z.array(z.unknown()).optional(),
    })
    .optional(),
  package: z.array(packageSchema).default([]),
});
export type UvLock = z.infer<typeof uvLockSchema>;
