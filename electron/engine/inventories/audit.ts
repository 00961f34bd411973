// Compares what is installed with what a bundle, a lock or an SBOM says should be.
import path from "node:path";
import querystring from "node:querystring";
import {
  type Audit,
  commitsOf,
  disagree,
  displayUrl,
  FINDING_KINDS,
  type Finding,
  type Item,
  sideOf,
  toWarning,
  versionChanges,
  type Warning,
  warned,
  withoutSeeds,
} from "../../../shared/model";
import type { CallOptions } from "../../../shared/protocol/api";
import type { EnvironmentChoice } from "../../../shared/protocol/schemas";
import { compareText, listOf, withoutLogin } from "../../../shared/text";
import { bundledFiles } from "./bundled-files";
import { readInstallation } from "./installation";
import { isIn, withOneOfEach } from "./lock";
import { openInventory } from "./read";
import { verifyFiles } from "./verify";

/** A local file has another path on every machine, so only its name counts. */
function placesOf({ origins }: Item): string[] {
  return origins.map(({ url }) => {
    const plain = querystring.unescape(withoutLogin(url)).replace(/\/$/, "");
    return plain.startsWith("file:") ? `file:/${path.posix.basename(plain)}` : plain;
  });
}

function isFromElsewhere(expected: Item, found: Item): boolean {
  const [wanted, places] = [placesOf(expected), placesOf(found)];
  // A folder or a repository has taken the place of a file.
  if (expected.hashes.length && places.length && !found.hashes.length && !wanted.length) return true;
  // Another file from the same place is a matter of the hash alone.
  if (disagree(expected.hashes, found.hashes))
    return disagree(wanted.map(path.posix.dirname), places.map(path.posix.dirname));
  const isLocalCopy = places[0]?.startsWith("file:") && found.hashes.some((hash) => expected.hashes.includes(hash));
  return !isLocalCopy && disagree(wanted, places);
}

function compare(expected: Item, found: Item): Finding[] {
  const finding = (kind: Finding["kind"], of: (item: Item) => string[]): Finding => ({
    kind,
    package: expected.name,
    expected: listOf(of(expected).slice(0, 3), "or") || undefined,
    found: of(found)[0],
  });
  const asMap = ({ name, version }: Item): Map<string, string> => new Map([[name, version]]);
  if (expected.version && versionChanges(asMap(expected), asMap(found)).length)
    return [finding("version", ({ version }) => [version])];
  const digests = [({ hashes }: Item): string[] => hashes, commitsOf].filter((of) => disagree(of(expected), of(found)));
  return [
    ...digests.map((of) => finding("hash", of)),
    ...(isFromElsewhere(expected, found)
      ? [finding("source", ({ origins }) => origins.map(({ url }) => displayUrl(url)))]
      : []),
  ];
}

export async function audit(choice: EnvironmentChoice, against: string, call: CallOptions): Promise<Audit> {
  const opened = await openInventory(against, call);
  const installation = await readInstallation(choice, call);
  const { path: environment, target, inventory, hidden } = installation;
  const warnings: Warning[] = [];
  const reference = withOneOfEach(await opened.read(target, warnings), (item) => isIn(inventory, item));
  const platformOf = ({ markers }: typeof target): string =>
    `${markers.python_version} ${markers.sys_platform} ${markers.platform_machine}`;
  if (opened.target && platformOf(opened.target) !== platformOf(target)) {
    const text = `${reference.name} is for ${opened.target.label}, and the environment has ${target.label}`;
    warnings.push(toWarning("target-mismatch", text));
  }

  const found = new Map(withoutSeeds(inventory, reference).map((item) => [item.name, item]));
  const expected = new Map(withoutSeeds(reference, inventory).map((item) => [item.name, item]));
  const findings = [
    ...[...expected.values()].flatMap((item): Finding[] => {
      const there = found.get(item.name);
      return there ? compare(item, there) : [{ kind: "missing", package: item.name, expected: item.version }];
    }),
    ...[...found.values()].flatMap(({ name, version }): Finding[] =>
      expected.has(name) ? [] : [{ kind: "extra", package: name, found: version }],
    ),
  ];
  const differing = new Set(findings.flatMap(({ kind, package: name }) => (kind === "source" ? [] : name)));
  const alike = [...found.values()].filter(({ name }) => !differing.has(name));
  const { manifest } = opened;
  const shipped = manifest && (await bundledFiles(against, manifest, new Set(alike.map(({ name }) => name)), call));
  const scope = { names: new Set(found.keys()), expected: new Set(expected.keys()), shipped };
  const verified = await verifyFiles(installation, scope, call);
  const copies = hidden.map(({ name, version }): Finding => ({ kind: "extra", package: name, found: version }));
  const hasOrigin = (item: Item | undefined): boolean => Boolean(item?.origins.length || item?.hashes.length);
  const unknown = alike.filter((item) => !hasOrigin(item) && hasOrigin(expected.get(item.name)));
  return {
    environment,
    against: sideOf(reference),
    packages: expected.size,
    files: verified.files,
    findings: [...findings, ...copies, ...verified.findings].sort(
      (a, b) => FINDING_KINDS.indexOf(a.kind) - FINDING_KINDS.indexOf(b.kind) || compareText(a.package, b.package),
    ),
    unverified: [
      ...unknown.map(({ name }) => ({ package: name, reason: "origin" as const })),
      ...verified.withoutRecord.map((name) => ({ package: name, reason: "record" as const })),
    ],
    ...warned(warnings),
  };
}
