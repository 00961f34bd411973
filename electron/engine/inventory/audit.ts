// Compares what is installed with what a bundle, a lock or an SBOM says should be.
import path from "node:path";
import querystring from "node:querystring";
import { getOrCreate, present } from "../../../shared/collections";
import { versionChanges } from "../../../shared/model/changes";
import {
  type Audit,
  commitsOf,
  disagree,
  FINDING_KINDS,
  type Finding,
  type Item,
  sideOf,
  withoutSeeds,
} from "../../../shared/model/inventory";
import { counter } from "../../../shared/model/progress";
import { displayUrl } from "../../../shared/model/source";
import type { CallOptions } from "../../../shared/protocol/api";
import type { EnvironmentChoice } from "../../../shared/protocol/schemas";
import { compareText, listOf, withoutLogin } from "../../../shared/text";
import { membersBelow } from "../archive/members";
import { withBundleFiles } from "../bundle/reader";
import { faultOf, type RecordedFile, type RecordRow, recordOf } from "../install/record";
import type { InstalledPackage } from "../python/installed";
import { bundledFiles } from "./bundled-files";
import { readInstallation } from "./installation";
import { type Opened, openInventory } from "./read";

/** A local file has another path on every machine, so only its name counts. */
function placesOf({ origins }: Item): string[] {
  return origins.map(({ url }) => {
    const plain = querystring.unescape(withoutLogin(url)).replace(/\/$/, "");
    return plain.startsWith("file:") ? path.posix.basename(plain) : plain;
  });
}

function compare(expected: Item, found: Item): Finding[] {
  const { name } = expected;
  const finding = (kind: Finding["kind"], wanted: string[], has = ""): Finding => ({
    kind,
    package: name,
    expected: listOf(wanted.slice(0, 3), "or"),
    found: has,
  });
  const asMap = ({ version }: Item): Map<string, string> => new Map([[name, version]]);
  if (expected.version && versionChanges(asMap(expected), asMap(found)).length)
    return [finding("version", [expected.version], found.version)];
  const urlsOf = ({ origins }: Item): string[] => origins.map(({ url }) => displayUrl(url));
  // Another file of the release, from the same place, is a matter of the hash.
  const foldersOf = (item: Item): string[] =>
    item.origins.map(({ url }) => (url.startsWith("file:") ? "file:" : path.posix.dirname(withoutLogin(url))));
  const isOtherFile = disagree(expected.hashes, found.hashes);
  const isElsewhere =
    disagree(placesOf(expected), placesOf(found)) && !(isOtherFile && !disagree(foldersOf(expected), foldersOf(found)));
  // A folder or a repository has no hash to differ by.
  const lacksFile =
    expected.origins.length === 0 &&
    expected.hashes.length > 0 &&
    found.origins.length > 0 &&
    found.hashes.length === 0;
  return [
    ...(isOtherFile ? [finding("hash", expected.hashes, found.hashes[0])] : []),
    ...(disagree(commitsOf(expected), commitsOf(found))
      ? [finding("hash", commitsOf(expected), commitsOf(found)[0])]
      : []),
    ...(isElsewhere || lacksFile
      ? [finding("source", lacksFile ? ["a file with a listed hash"] : urlsOf(expected), urlsOf(found)[0])]
      : []),
  ];
}

/** By package. */
async function shippedFiles(
  against: string,
  { manifest }: Opened,
  names: ReadonlySet<string>,
  call: CallOptions,
): Promise<Map<string, RecordRow[]>> {
  const rows = new Map<string, RecordRow[]>();
  if (!manifest) return rows;
  await withBundleFiles(against, call.signal, async (all) => {
    const members = membersBelow(all, manifest.base?.site ?? "");
    const entries = manifest.packages.filter(({ name }) => names.has(name));
    const tick = counter("prepare", entries.length, call);
    for (const entry of entries) {
      call.signal?.throwIfAborted();
      rows.set(entry.name, await bundledFiles(entry, manifest, members));
      tick(entry.name);
    }
  });
  return rows;
}

async function verify(
  packages: readonly InstalledPackage[],
  shipped: ReadonlyMap<string, RecordRow[]>,
  call: CallOptions,
): Promise<{ files: number; findings: Finding[]; withoutRecord: string[] }> {
  const claims = new Map<string, { owner: string; row: RecordedFile }[]>();
  const withoutRecord: string[] = [];
  for (const installed of packages) {
    const site = path.dirname(installed.infoPath);
    const own = await recordOf(installed);
    const vouched = shipped.get(installed.name)?.map((row) => ({ ...row, file: path.resolve(site, row.path) }));
    if (!own && !vouched) withoutRecord.push(installed.name);
    for (const row of new Map([...(own ?? []), ...(vouched ?? [])].map((each) => [each.file, each])).values())
      if (!row.path.includes("__pycache__"))
        getOrCreate(claims, row.file, () => []).push({ owner: installed.name, row });
  }
  const faulty = new Map<string, string[]>();
  const tick = counter("verify", claims.size, call, 200);
  for (const rivals of claims.values()) {
    call.signal?.throwIfAborted();
    // A file that two packages have can be only one of theirs.
    const faults = await Promise.all(rivals.map(({ row }) => faultOf(row)));
    if (faults.every(Boolean))
      for (const { owner, row } of rivals)
        getOrCreate(faulty, owner, () => []).push(faults[0] === "modified" ? row.path : `${row.path} (${faults[0]})`);
    tick("");
  }
  const findings = [...faulty].map(
    ([name, files]): Finding => ({ kind: "modified", package: name, files: files.sort() }),
  );
  return { files: claims.size, findings, withoutRecord };
}

export async function audit(choice: EnvironmentChoice, against: string, call: CallOptions): Promise<Audit> {
  const opened = await openInventory(against, call);
  const { path: environment, target, installed, inventory } = await readInstallation(choice, call);
  const warnings: string[] = [];
  const reference = await opened.read(target, warnings);
  const platformOf = ({ markers }: typeof target): string =>
    `${markers.python_version} ${markers.sys_platform} ${markers.platform_machine}`;
  if (opened.target && platformOf(opened.target) !== platformOf(target))
    warnings.push(`${reference.name} is for ${opened.target.label}, and the environment has ${target.label}`);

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
  const shipped = await shippedFiles(against, opened, new Set(alike.map(({ name }) => name)), call);
  const verified = await verify(
    [...found.keys()].map((name) => present(installed.get(name))),
    shipped,
    call,
  );
  const hasOrigin = (item: Item | undefined): boolean => Boolean(item?.origins.length || item?.hashes.length);
  const unknown = alike.filter((item) => !hasOrigin(item) && hasOrigin(expected.get(item.name)));
  return {
    environment,
    against: sideOf(reference),
    packages: expected.size,
    files: verified.files,
    findings: [...findings, ...verified.findings].sort(
      (a, b) => FINDING_KINDS.indexOf(a.kind) - FINDING_KINDS.indexOf(b.kind) || compareText(a.package, b.package),
    ),
    unverified: [
      ...unknown.map(({ name }) => ({ package: name, reason: "origin" as const })),
      ...verified.withoutRecord.map((name) => ({ package: name, reason: "record" as const })),
    ],
    warnings,
  };
}
