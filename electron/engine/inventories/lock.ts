// A lock of any kind, a list of pins, or the JSON of a resolution, as a list of packages.
import path from "node:path";
import { fileURLToPath } from "node:url";
import * as z from "zod";
import { groupBy, present, unique } from "../../../shared/collections";
import { tryParse, UnknotError } from "../../../shared/errors";
import {
  type InstallOrigin,
  type Inventory,
  type Item,
  type Origin,
  toWarning,
  type Warning,
} from "../../../shared/model";
import {
  isPin,
  markerHolds,
  normalizeName,
  parseLocation,
  parseWheelName,
  sourceArchiveVersion,
  type Target,
} from "../../../shared/packaging";
import { listOf, someOf } from "../../../shared/text";
import { fileAt, Wheelhouses } from "../index";
import {
  chosenAsItIs,
  entriesFor,
  gatherInputs,
  linesOfEntries,
  newestFirst,
  UNNAMED,
  type UserRequirement,
} from "../projects";
import { Problems, publicUrl } from "../system";

function directItem(name: string, link: string): Pick<Item, "version" | "origins" | "hashes"> {
  const { vcs, url, revision, hashes } = parseLocation(link);
  const filename = vcs ? "" : fileAt(new URL(url)).filename;
  const version = tryParse(() => parseWheelName(filename).version) ?? sourceArchiveVersion(filename, name);
  // A branch or a tag says nothing of the commit.
  const commit = revision && /^(?:[0-9a-f]{40}|[0-9a-f]{64})$/.test(revision) ? revision : undefined;
  return {
    version: version?.text ?? "",
    origins: [{ kind: vcs ?? "archive", url: publicUrl(url), commit }],
    hashes: hashes.sha256 ? [hashes.sha256] : [],
  };
}

async function itemOf(
  { requirement: { name, specifier, url }, hashes, locked = [], entry }: UserRequirement,
  lock: string,
  wheelhouses: Wheelhouses,
): Promise<Item> {
  const direct = url === undefined ? undefined : directItem(name, url);
  const origins: InstallOrigin[] = [...(direct?.origins ?? [])];
  const all = [...hashes.map((hash) => /^sha256:(.*)/.exec(hash)?.[1] ?? ""), ...(direct?.hashes ?? [])];
  // A wheel that was built or repacked is recorded under the hash of what it was made from.
  for (const sha256 of [...all]) {
    const { origin, built, repacked } = (await wheelhouses.entryFor({ path: lock, sha256 })) ?? {};
    if (!origin || !(built || repacked)) continue;
    origins.push(origin);
    all.push(origin.sha256 ?? "");
  }
  for (const { file } of locked) {
    const { url: address, hashes: { sha256 = "" } = {} } = present(file);
    const bundled = address.startsWith("file:")
      ? await wheelhouses.entryFor({ path: fileURLToPath(address), sha256 })
      : undefined;
    origins.push(bundled?.origin ?? { kind: "index", url: publicUrl(address) });
    all.push(sha256, bundled?.origin?.sha256 ?? "");
  }
  // What is installed has the version of a wheel's metadata, which its file name need not have.
  const directVersion = direct?.version && (entry?.version ?? direct.version);
  const version = directVersion ?? specifier.find((each) => isPin([each]))?.text.replace(/^=+/, "") ?? "";
  return {
    name,
    version,
    origins,
    hashes: unique(all.filter(Boolean).map((hash) => hash.toLowerCase())),
    dependencies: [],
  };
}

/** Without a target, every entry counts whatever its marker. A tool's lock may give several items of one name. */
export async function readLock(
  file: string,
  target: Target | undefined,
  warnings: Warning[],
  keepsAll = false,
): Promise<Item[]> {
  const originOf = (): Origin => ({ source: "the command line" });
  const source = { data: { "requirement-files": [file] }, folder: path.resolve(), originOf };
  const {
    requirements,
    locks: [lock],
    warnings: ofReading,
  } = await gatherInputs([source], { isolated: true });
  const problems = new Problems();
  const markers = target?.markers;
  const chosen = lock && markers && new Set(chosenAsItIs(lock, markers));
  // A tool's lock holds every extra and group. An environment may have any of them.
  const entries =
    lock?.tool && markers && chosen
      ? unique([...(lock.applying?.(markers) ?? entriesFor(lock, markers, [...chosen]).values()), ...chosen])
      : [...(chosen ?? lock?.entries ?? [])];
  const lines = [
    ...requirements.filter(({ requirement }) => !markers || markerHolds(requirement.marker, markers)),
    ...(await linesOfEntries(entries, problems)),
  ];
  warnings.push(...ofReading.filter(({ kind }) => kind === "lock"));
  for (const { requirement, text, origin } of lines) {
    if (requirement.name === UNNAMED) problems.add(origin, `${text} names no package; write it as name @ URL`);
    else if (!requirement.url && !isPin(requirement.specifier))
      problems.add(origin, `${text} is not pinned, so this is no lock; "unknot resolve" makes one`);
  }
  problems.throwIfAny();
  const shown = path.basename(file);
  if (lines.length === 0)
    warnings.push(toWarning("empty-input", `${shown} lists no packages${target ? ` for ${target.label}` : ""}`));
  const wheelhouses = new Wheelhouses();
  const items: Item[] = [];
  for (const line of lines) {
    const item = await itemOf(line, file, wheelhouses);
    const { version = "", summary } = line.entry ?? {};
    const isOptional = (line.entry && chosen && !chosen.has(line.entry)) || undefined;
    items.push({ ...item, version: item.version || version, summary, isOptional });
  }
  const own = lock?.own?.name ?? lock?.project;
  if (own && markers)
    items.push({
      name: own,
      version: "",
      origins: [],
      hashes: [],
      dependencies: [],
      isOptional: true,
      isProject: true,
    });
  const copies = [...groupBy(items, ({ name }) => name).values()];
  if (lock?.tool || keepsAll) return copies.flatMap((alike) => alike.sort(newestFirst));
  const several = copies.flatMap((alike) =>
    unique(alike.map(({ version }) => version)).length > 1 ? present(alike[0]).name : [],
  );
  const advice = "and the last counts; --python-version and --python-platform choose a target";
  if (several.length)
    warnings.push(toWarning("lock", `${shown} has several versions of ${someOf(several)}, ${advice}`));
  return copies.map((alike) => present(alike.at(-1)));
}

/** One item of each name: the newest that `fits`, or else the newest. `warnings` hears of a choice between several. */
export function withOneOfEach(
  inventory: Inventory,
  fits: (item: Item) => boolean,
  warnings: Warning[] = [],
): Inventory {
  if (inventory.kind !== "lock") return inventory;
  const packages = [...groupBy(inventory.packages, ({ name }) => name).values()].map((alike) => {
    if (alike.length === 1) return present(alike[0]);
    const [first = present(alike[0]), ...others] = alike.filter(fits);
    const versions = unique(others.map(({ version }) => version)).filter((each) => each !== first.version);
    if (versions.length)
      warnings.push(
        toWarning(
          "lock",
          `${inventory.name} also has ${first.name} ${listOf(versions)}, for other targets, extras or groups`,
        ),
      );
    return alike.some(({ isOptional }) => !isOptional) ? { ...first, isOptional: undefined } : first;
  });
  return { ...inventory, packages };
}

export const isIn = ({ packages }: Inventory, { name, version }: Item): boolean =>
  packages.some((each) => each.name === name && each.version === version);

const resolutionSchema = z.object({
  schema: z.literal(1),
  status: z.string(),
  packages: z.array(
    z.object({
      name: z.string(),
      version: z.string(),
      summary: z.string().optional(),
      file: z.object({ url: z.string(), hashes: z.object({ sha256: z.string().optional() }) }).optional(),
    }),
  ),
});

export function fromResolution(json: unknown, source: string): Item[] {
  const { data } = resolutionSchema.safeParse(json);
  if (!data)
    throw new UnknotError(`${source} is neither a CycloneDX SBOM, a bundle's manifest nor the JSON of a resolution`);
  if (data.status !== "resolved")
    throw new UnknotError(`${source} holds the best effort of a conflict, which is no lock`);
  return data.packages.map(({ name, version, summary, file }) => ({
    name: normalizeName(name),
    version,
    summary,
    origins: file ? [{ kind: "index", url: publicUrl(file.url) }] : [],
    hashes: file?.hashes.sha256 ? [file.hashes.sha256.toLowerCase()] : [],
    dependencies: [],
  }));
}
