import * as z from "zod";
import type { Warning } from "../../../../shared/model";
import { type Adjustments, bundleSchema, ruleSchema } from "../../../../shared/protocol/schemas";
import type { TomlFile } from "../../system";

export const PROJECT_FILENAME = "unknot.toml";
export const PROJECT_FORMAT = 1;

/** pip's words. All but "disabled" mean the `keyring` command here. */
export const KEYRING_PROVIDERS = ["auto", "disabled", "import", "subprocess"] as const;

const strings = z.array(z.string()).optional();
const flag = z.boolean().optional();

const filled = z.string().regex(/\S/, "it is empty");

export const acceptSchema = z.strictObject({
  id: filled,
  reason: filled,
  // A TOML date prints itself as it was written, so one with a time is refused too.
  until: z
    .preprocess(
      (day) => (day instanceof Date ? day.toISOString() : day),
      z.iso.date("expected a day, as in 2027-03-31"),
    )
    .optional(),
});

export const projectSchema = z.strictObject({
  format: z.literal(PROJECT_FORMAT).optional(),
  rule: z.array(ruleSchema).optional(),
  accept: z.array(acceptSchema).optional(),
  manifest: z.string().optional(),
  requirements: strings,
  "requirement-files": strings,
  "constraint-files": strings,
  "build-constraint-files": strings,
  "relax-files": strings,
  "override-files": strings,
  "rule-files": strings,
  upgrades: strings,
  extras: strings,
  "all-extras": flag,
  groups: strings,
  "all-groups": flag,
  "no-default-groups": flag,
  flavour: z.string().optional(),
  pre: flag,
  "all-releases": strings,
  "only-final": strings,
  "only-binary": strings,
  "no-binary": strings,
  "prefer-binary": flag,
  "no-build": flag,
  "no-build-isolation": flag,
  "config-settings": strings,
  "require-hashes": flag,
  "no-deps": flag,
  "ignore-requires-python": flag,
  "exclude-newer": z.string().optional(),
  target: z.strictObject({ python: z.string().optional(), platform: z.string().optional() }).optional(),
  index: z
    .strictObject({
      url: z.string().optional(),
      "extra-urls": strings,
      "find-links": strings,
      "no-index": flag,
      "trusted-hosts": strings,
      cert: z.string().optional(),
      "client-cert": z.string().optional(),
      proxy: z.string().optional(),
      "no-proxy-env": flag,
      "keyring-provider": z.enum(KEYRING_PROVIDERS).optional(),
      timeout: z.number().positive().max(86_400).optional(),
    })
    .optional(),
  bundle: bundleSchema.optional(),
});

/** The content of unknot.toml. A rules file is one that has only `format`, `rule` and `accept`. */
export type ProjectData = z.infer<typeof projectSchema>;

export interface ProjectFile extends Pick<TomlFile, "originOf" | "faultAt"> {
  text: string;
  data: ProjectData;
}

/** A project, or flags or pip's configuration put in the shape of one. */
export interface InputSource extends Pick<ProjectFile, "data" | "originOf">, Partial<Pick<ProjectFile, "faultAt">> {
  /** Where its relative paths start. */
  folder: string;
  isConfiguration?: boolean;
  /** As --refresh-package takes them. They are for one run, so no project stores them. */
  refresh?: string[];
  warnings?: Warning[];
  /** They change what the sources before this one ask for. */
  adjustments?: Adjustments;
}
