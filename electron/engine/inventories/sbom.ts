// CycloneDX 1.6, written and read.
import { createHash } from "node:crypto";
import { PackageURL } from "packageurl-js";
import * as z from "zod";
import { UnknotError } from "../../../shared/errors";
import { type InstallOrigin, type Inventory, type Item, toWarning, type Warning } from "../../../shared/model";
import { normalizeName, parseLocation } from "../../../shared/packaging";
import { someOf, withoutLogin, withoutSecrets } from "../../../shared/text";
import { attempt } from "../system";

const ROOT_REF = "root";

/** The schema takes only a well-formed address, which `${VARIABLE}` is not. */
function addressOf(url: string): string {
  return withoutLogin(url).replace(/[^\w.~:/?#@!$&'()*+,;=%[\]-]|%(?![0-9a-f]{2})/giu, (each) =>
    [...Buffer.from(each)].map((byte) => `%${byte.toString(16).padStart(2, "0").toUpperCase()}`).join(""),
  );
}

const repositoryOf = ({ kind, url, commit }: InstallOrigin): string => `${kind}+${withoutLogin(url)}@${commit}`;

function purlOf({ name, version, origins: [origin] }: Item): string {
  const qualifiers = origin?.commit ? { vcs_url: repositoryOf(origin) } : undefined;
  return new PackageURL("pypi", undefined, name, version || undefined, qualifiers, undefined).toString();
}

function hashesOf(sha256: string | undefined): object[] | undefined {
  return sha256 && /^[0-9a-f]{64}$/i.test(sha256) ? [{ alg: "SHA-256", content: sha256 }] : undefined;
}

function componentOf(item: Item): object {
  const { name, version, summary, license, isSpdx, origins, hashes, notes } = item;
  const properties = Object.entries({ origin: origins[0]?.kind ?? "unknown", ...notes });
  return {
    type: "library",
    "bom-ref": purlOf(item),
    name,
    version,
    description: summary,
    hashes: hashesOf(hashes[0]),
    licenses: license ? [isSpdx ? { expression: license } : { license: { name: license } }] : undefined,
    purl: purlOf(item),
    externalReferences: origins.length
      ? origins.map(({ url, commit, sha256 }) => ({
          type: commit ? "vcs" : "distribution",
          url: addressOf(url),
          hashes: hashesOf(sha256),
        }))
      : undefined,
    properties: properties.flatMap(([key, value]) => (value === undefined ? [] : { name: `unknot:${key}`, value })),
  };
}

/** It has no timestamp, and its serial number comes from its content, so the same packages give the same bytes. */
export function toSbom({ name, version, python, packages }: Inventory): string {
  const refs = new Map(packages.map((item) => [item.name, purlOf(item)]));
  const refsOf = (names: readonly string[]): string[] => names.flatMap((each) => refs.get(each) ?? []);
  const content = {
    metadata: {
      tools: { components: [{ type: "application", name: "Unknot" }] },
      component: { type: "application", "bom-ref": ROOT_REF, name, version },
      properties: python ? [{ name: "unknot:python", value: python }] : undefined,
    },
    components: packages.map(componentOf),
    dependencies: [
      { ref: ROOT_REF, dependsOn: refsOf(packages.flatMap((item) => (item.requested ? item.name : []))) },
      ...packages.map((item) => ({ ref: purlOf(item), dependsOn: refsOf(item.dependencies) })),
    ],
  };
  const digest = createHash("sha256").update(JSON.stringify(content)).digest("hex");
  const uuid = digest.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, "$1-$2-5$3-8$4-$5");
  const bom = { bomFormat: "CycloneDX", specVersion: "1.6", serialNumber: `urn:uuid:${uuid}`, version: 1, ...content };
  return `${JSON.stringify(bom, null, 2)}\n`;
}

const hashesSchema = z.array(z.object({ alg: z.string(), content: z.string() })).default([]);
const componentSchema = z.object({
  name: z.string(),
  version: z.string().optional(),
  description: z.string().optional().catch(undefined),
  purl: z.string().optional(),
  hashes: hashesSchema,
  externalReferences: z.array(z.object({ type: z.string(), url: z.string(), hashes: hashesSchema })).default([]),
  get components() {
    return z.array(componentSchema).optional();
  },
});
const bomSchema = z.object({
  metadata: z
    .object({ component: z.object({ name: z.string(), version: z.string().optional() }).optional() })
    .optional(),
  components: z.array(componentSchema).default([]),
});

const sha256sIn = (hashes: z.infer<typeof hashesSchema>): string[] =>
  hashes.flatMap(({ alg, content }) => (alg === "SHA-256" ? content.toLowerCase() : []));

function itemsOf(component: z.infer<typeof componentSchema>): Item[] {
  const nested = component.components?.flatMap(itemsOf) ?? [];
  const purl = attempt(() => PackageURL.fromString(component.purl ?? ""));
  if (purl?.type !== "pypi") return nested;
  const files = component.externalReferences.filter(({ type }) => type === "distribution");
  const repository = attempt(() => parseLocation(purl.qualifiers?.vcs_url ?? ""));
  const origins: InstallOrigin[] = repository?.vcs
    ? [{ kind: repository.vcs, url: withoutSecrets(repository.url), commit: repository.revision }]
    : // Other tools give a project's page on its index here, which says nothing of a file.
      files.flatMap(({ url }) => (url.endsWith("/") ? [] : { kind: "index", url: withoutSecrets(url) }));
  const hashes = sha256sIn([...component.hashes, ...files.flatMap((each) => each.hashes)]);
  const version = component.version ?? purl.version ?? "";
  return [
    { name: normalizeName(purl.name), version, summary: component.description, origins, hashes, dependencies: [] },
    ...nested,
  ];
}

/** The Python packages of any tool's SBOM. */
export function fromSbom(json: unknown, source: string, warnings: Warning[]): Inventory {
  const { data, error } = bomSchema.safeParse(json);
  if (!data)
    throw new UnknotError(
      `${source} is not valid CycloneDX at ${error.issues[0]?.path.join(".")}: ${error.issues[0]?.message}`,
    );
  const unnamed = data.components.flatMap(({ name, purl }) => (purl ? [] : name));
  if (unnamed.length)
    warnings.push(
      toWarning(
        "ignored-input",
        `${source} has no package URL for ${someOf(unnamed, 3)}, which ${unnamed.length > 1 ? "are" : "is"} passed over`,
      ),
    );
  return { kind: "sbom", name: source, ...data.metadata?.component, packages: data.components.flatMap(itemsOf) };
}
