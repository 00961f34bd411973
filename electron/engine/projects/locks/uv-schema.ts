import * as z from "zod";
import type { LockedFile } from "../model/lock";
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

/** It names a version and a source only where the lock has several of that name. */
const edgeSchema = z.object({
  name: z.string(),
  version: text,
  source: sourceSchema.optional(),
  extra: strings,
  marker: text,
});
export type UvEdge = z.infer<typeof edgeSchema>;

const declaredSchema = sourceSchema.extend({
  name: z.string(),
  index: text,
  specifier: text,
  extras: strings,
  marker: text,
});
export type UvDeclared = z.infer<typeof declaredSchema>;

const fileSchema = z.object({ url: text, path: text, hash: text, size: z.number().optional() });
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
  /** A number stands for a list that `liftWheels` has taken out. */
  wheels: z.union([z.number(), z.array(fileSchema)]).default([]),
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

const WHEEL_LIST = /^wheels = \[\r?\n((?: {4}\{ url = .*\r?\n)+)\]/gm;
const WHEEL =
  /^ {4}\{ url = "([^"\\]+)"(?:, hash = "([^"\\]+)")?(?:, size = (\d+))?(?:, upload-time = "[^"\\]+")? \},\r?$/gm;

/**
 * Takes out the lists of wheels that are laid out as uv writes them, and keeps the number of lines.
 * They are most of a lock, and the TOML parser and the schema are slow over them.
 */
export function liftWheels(lock: string): { text: string; lifted: LockedFile[][] } {
  const lifted: LockedFile[][] = [];
  const rest = lock.replace(WHEEL_LIST, (whole, lines: string) => {
    const files = Array.from(lines.matchAll(WHEEL), ([, url = "", hash, size]) => ({
      url,
      hash,
      size: size ? Number(size) : undefined,
    }));
    return files.length === lines.split("\n").length - 1
      ? `wheels = ${lifted.push(files) - 1}${"\n".repeat(files.length + 1)}`
      : whole;
  });
  return { text: rest, lifted };
}
