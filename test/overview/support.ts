import { randomBytes } from "node:crypto";
import type { IndexSpec, ReleaseSpec } from "../support/wheels";

const daysAgo = (days: number) => new Date(Date.now() - days * 86_400_000).toISOString();

/** `headers` are more lines of its METADATA. */
export function release(days: number, headers: string, kB = 0, rest: ReleaseSpec = {}): ReleaseSpec {
  const files = { ...(kB && { "data.bin": randomBytes(kB * 1000) }), ...rest.files };
  return { uploaded: daysAgo(days), summary: `A package\n${headers}`.trim(), ...rest, files };
}

const MIT = "License-Expression: MIT";

/** web caps core and forms, and plots caps core too. Both need core, and plots imports a name that core 1 lacks. */
export const INDEX: IndexSpec = {
  web: { 1: release(10, MIT, 20, { requires: ["core<2", "forms<2"] }) },
  plots: {
    1: release(400, "License: BSD", 30, {
      requires: ["core<3", "arrays"],
      files: { "plots/__init__.py": "from core import gone\n" },
    }),
  },
  core: { 1: release(1500, MIT, 40), 2: release(500, MIT), 3: release(100, MIT), "4a1": release(1, MIT) },
  forms: { 1: release(200, "", 10), 2: release(170, "") },
  arrays: { 1: release(800, "Classifier: License :: OSI Approved :: GNU General Public License v3 (GPLv3)", 100) },
};

export const ADVISORY = { id: "GHSA-core", name: "core", fixed: "2", severity: "HIGH" } as const;
