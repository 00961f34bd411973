// manifest.json: what a bundle holds, where each package came from, and under which rules it was chosen.
import { readFile } from "node:fs/promises";
import path from "node:path";
import * as z from "zod";
import { getOrCreate } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import { BUNDLE_KINDS } from "../../../shared/model";
import { VCS_TYPES } from "../../../shared/packaging";
import { ruleSchema } from "../../../shared/protocol/schemas";
import { attempt } from "../system";

export const MANIFEST = "manifest.json";
/** Every file of the bundle, with its hash. */
export const BUNDLE_RECORD = "RECORD";
export const MANIFEST_FORMAT = 1;
export const DEFAULT_NAMES = { wheelhouse: "wheelhouse", portable: "portable-python" };

/** What the bundle's RECORD has for a link, in place of a hash. */
export function linkHash(target: string): string {
  return `link=${Buffer.from(target).toString("base64url")}`;
}

const text = z.string().optional();
const word = z.string().regex(/^[^\s\p{Cc}]+$/u);
const sha256 = z.string().regex(/^[0-9a-f]{64}$/);
/** Within the bundle. */
const place = z.string().refine((name) => name.split("/").every((part) => !/^\.{0,2}$|[\\:\0]/.test(part)));
const fileSchema = z.object({ name: place, sha256, size: z.number() });

const packageSchema = z.object({
  name: word,
  version: z.string(),
  summary: text,
  license: text,
  isSpdx: z.boolean().optional(),
  requested: z.boolean(),
  dependencies: z.array(z.string()),
  /** The wheel. A package that came with the base Python has none, and no origin. */
  file: fileSchema.optional(),
  origin: z
    .object({
      kind: z.enum(["index", "archive", "directory", ...VCS_TYPES]),
      url: word,
      sha256: sha256.optional(),
      commit: word.optional(),
      revision: text,
      subdirectory: text,
    })
    .optional(),
  built: z.boolean().optional(),
  repacked: z
    .object({
      original: fileSchema,
      /** Lines of METADATA. Null removes one. */
      changes: z.array(z.object({ from: z.string(), to: z.string().nullable(), rules: z.array(ruleSchema) })),
    })
    .optional(),
});
export type BundledPackage = z.infer<typeof packageSchema>;

const manifestSchema = z.object({
  format: z.literal(MANIFEST_FORMAT),
  generator: z.literal("unknot"),
  kind: z.enum(BUNDLE_KINDS),
  name: z.string(),
  version: text,
  flavour: text,
  target: z.object({ label: z.string(), python: z.string(), platform: z.string() }),
  base: z
    .object({ description: z.string(), url: text, sha256: sha256.optional(), site: place, launchers: text })
    .optional(),
  rules: z.array(ruleSchema),
  packages: z.array(packageSchema),
});
export type Manifest = z.infer<typeof manifestSchema>;

const stampSchema = z.object({ format: z.number(), generator: z.literal("unknot") });

/** Undefined if it is not Unknot's. */
export function parseManifest(json: string, source: string): Manifest | undefined {
  const data: unknown = attempt(() => JSON.parse(json.replace(/^\ufeff/, "")));
  const { format } = stampSchema.safeParse(data).data ?? {};
  if (format === undefined) return undefined;
  if (format > MANIFEST_FORMAT) throw new UnknotError(`${source}: format ${format} needs a newer Unknot`);
  const { data: manifest, error } = manifestSchema.safeParse(data);
  if (manifest) return manifest;
  throw new UnknotError(`${source} is damaged at ${error.issues[0]?.path.join(".")}: ${error.issues[0]?.message}`);
}

/** Finds a wheel in the manifest that lies beside it. Each folder is read once. */
export class Wheelhouses {
  private readonly manifests = new Map<string, Promise<Manifest | undefined>>();

  async entryFor(wheel: { path: string; sha256: string }): Promise<BundledPackage | undefined> {
    const file = path.join(path.dirname(wheel.path), MANIFEST);
    const manifest = await getOrCreate(this.manifests, file, () =>
      readFile(file, "utf8").then(
        (json) => parseManifest(json, file),
        () => undefined,
      ),
    );
    return manifest?.packages.find((each) => each.file?.sha256 === wheel.sha256);
  }
}
