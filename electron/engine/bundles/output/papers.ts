// The files that say what a bundle holds. All are worked out from the wheels and the resolution, and hold no date.
import path from "node:path";
import { present } from "../../../../shared/collections";
import { bareEdge, hasNoHash, type Resolution, type ResolvedPackage, type WheelFile } from "../../../../shared/model";
import type { Target } from "../../../../shared/packaging";
import { packageListCsv, packageListMarkdown, toPylock, toRequirementsText } from "../../../../shared/reports";
import { inert, someOf } from "../../../../shared/text";
import { MANIFEST, type Manifest } from "../../index";
import { inventoryOf, toSbom } from "../../inventories";
import type { Ledger } from "./ledger";
import { withoutAnySecrets, withoutLocalPaths } from "./scrub";
import type { Packed } from "./wheels";

/** A wheelhouse's lock names the wheels beside it. A portable bundle has none, so its lock names what they came from. */
function lockedFile(
  resolved: WheelFile,
  { entry: { file, origin }, sha256 }: Packed,
  isWheelhouse: boolean,
): WheelFile {
  const isOriginal = (hash?: string): boolean => origin.sha256 === hash && !origin.url.startsWith("file:");
  if (isWheelhouse)
    return {
      filename: file.name,
      url: isOriginal(file.sha256) ? origin.url : "",
      hashes: { sha256: file.sha256 },
      size: file.size,
    };
  const url = isOriginal(sha256) && !resolved.source ? origin.url : resolved.url;
  return {
    ...resolved,
    url: url.startsWith("file:") && !resolved.direct ? "" : url,
    hashes: hasNoHash(resolved) ? {} : { sha256: present(sha256 ?? origin.sha256) },
    size: undefined,
    source: resolved.source && { ...resolved.source, editable: undefined },
  };
}

function pinsOf(
  resolution: Resolution,
  wheels: readonly Packed[],
  { markers }: Target,
  isWheelhouse: boolean,
): Record<string, string> {
  const byName = new Map(wheels.map((each) => [each.name, each]));
  const packages = resolution.packages.map(
    (each): ResolvedPackage => ({
      ...each,
      file: lockedFile(present(each.file), present(byName.get(each.name)), isWheelhouse),
      index: undefined,
      tied: each.tied && !isWheelhouse && !each.file?.url.startsWith("file:"),
    }),
  );
  const dependencies = [
    ...wheels.flatMap(({ entry }) => (entry.requested ? bareEdge(null, entry.name) : [])),
    ...wheels.flatMap(({ entry }) => entry.dependencies.map((to) => bareEdge(entry.name, to))),
  ];
  const locked = withoutLocalPaths(withoutAnySecrets({ ...resolution, packages, dependencies }));
  // A 32-bit Python reports the machine of the Windows that it runs on.
  const machine = markers.platform_machine === "x86" ? "" : ` and platform_machine == "${markers.platform_machine}"`;
  const limits = {
    environments: [`sys_platform == "${markers.sys_platform}"${machine}`],
    "requires-python": `==${markers.python_version}.*`,
  };
  return {
    "pylock.toml": toPylock(locked, { isWheelhouse, limits, pathOf: path.posix.basename }),
    "requirements.txt": toRequirementsText(locked, { hashes: true }),
  };
}

/** The manifest comes first, so that a reader of a .tar.gz need go no further. Returns any warnings. */
export async function writePapers(
  ledger: Ledger,
  manifest: Manifest,
  wheels: readonly Packed[],
  { resolution, target }: { resolution: Resolution; target: Target },
): Promise<string[]> {
  const inventory = inventoryOf(manifest);
  const papers = {
    [MANIFEST]: `${JSON.stringify(manifest, null, 2)}\n`,
    ...pinsOf(resolution, wheels, target, manifest.kind === "wheelhouse"),
    "packages.md": packageListMarkdown(inventory, `for ${target.label}`),
    "packages.csv": packageListCsv(inventory),
    "sbom.cdx.json": toSbom(inventory),
  };
  for (const [name, text] of Object.entries(papers))
    await ledger.text(name, text.split("\r\n").map(inert).join("\r\n"));
  for (const { name, licences } of wheels)
    for (const [file, text] of licences) await ledger.text(`licenses/${name}/${file}`, text);
  const without = wheels.flatMap(({ name, licences }) => (licences.size ? [] : name));
  return without.length
    ? [`There is no licence text in the ${without.length > 1 ? "wheels" : "wheel"} of ${someOf(without)}.`]
    : [];
}
