// Questions about a project's [bundle] table, and edits to it.
import { unique } from "../collections";
import { normalizeName } from "../packaging/name";
import type { Adjustments, BundleSettings } from "../protocol/schemas";
import { listOf } from "../text";
import type { BundleKind } from "./bundle";
import { type Edit, withEdits } from "./resolution";

export type Flavour = NonNullable<BundleSettings["flavour"]>[number];
export type ListedTarget = NonNullable<BundleSettings["target"]>[number];

/** Names and versions become parts of file names. */
export const LABEL = {
  pattern: /^[\p{L}\d][\p{L}\p{M}\w.+-]{0,63}$/u,
  rule: "letters, digits and . _ + -, with no spaces",
};

export function labelFault(text: string): string | undefined {
  return LABEL.pattern.test(text) ? undefined : `Use ${LABEL.rule}.`;
}

/** Of several tables, a later one outranks an earlier. */
export function kindOf(tables: readonly BundleSettings[]): BundleKind {
  const hasBase = tables.some(({ base, target }) => base || target?.some((each) => each.base));
  return tables.flatMap(({ kind }) => kind ?? []).at(-1) ?? (hasBase ? "portable" : "wheelhouse");
}

export function targetName({ name, python, platform }: ListedTarget): string {
  return name ?? `${python.trim()}-${platform.trim()}`;
}

/** The target keeps its name, which its output may have too. */
export function withPlatform(settings: BundleSettings, name: string | undefined, platform: string): BundleSettings {
  return {
    ...settings,
    target: settings.target?.map((each) => (targetName(each) === name ? { ...each, name, platform } : each)),
  };
}

export function parentsOf(flavour: Flavour): string[] {
  return [flavour.extends ?? []].flat();
}

/** A flavour, after all that it extends. `onFault` gets the place in the list of the flavour that is at fault. */
export function lineageOf(
  flavours: readonly Flavour[],
  chosen: string,
  onFault: (cause: string, at?: number) => void = () => {},
): Flavour[] {
  function visit(name: string, heirs: Flavour[]): Flavour[] {
    const flavour = flavours.find((each) => each.name === name);
    if (flavour && !heirs.includes(flavour))
      return [...parentsOf(flavour).flatMap((parent) => visit(parent, [...heirs, flavour])), flavour];
    const heir = heirs.at(-1);
    onFault(
      flavour
        ? `these flavours extend each other: ${[...heirs, flavour].map((each) => each.name).join(" → ")}`
        : `there is no flavour named ${name}; the project has ${listOf(flavours.map((each) => each.name)) || "none"}`,
      heir && flavours.indexOf(heir),
    );
    return [];
  }
  return unique(visit(chosen, []));
}

/** Makes the edits in the requirements of the chosen flavour, and of those that it extends. */
export function withFlavourEdits(
  settings: BundleSettings | undefined,
  chosen: string | undefined,
  edits: readonly Edit[],
): BundleSettings | undefined {
  if (!settings?.flavour || chosen === undefined) return settings;
  const lineage = lineageOf(settings.flavour, chosen);
  const flavour = settings.flavour.map((each) =>
    lineage.includes(each) && each.requirements ? { ...each, requirements: withEdits(each.requirements, edits) } : each,
  );
  return { ...settings, flavour };
}

/** Adds to a list of the named target or, if the project lists no such target, of every bundle. */
export function withAdjustment(
  settings: BundleSettings,
  target: string | undefined,
  key: keyof Adjustments,
  item: string,
): BundleSettings {
  const subjectOf = (text: string): string => (key === "pin" ? normalizeName(text.replace(/[^\w.-].*/, "")) : text);
  const added = <T extends Adjustments>(table: T): T => ({
    ...table,
    [key]: [...(table[key] ?? []).filter((each) => subjectOf(each) !== subjectOf(item)), item],
  });
  const listed = settings.target?.find((each) => targetName(each) === target);
  return listed
    ? { ...settings, target: settings.target?.map((each) => (each === listed ? added(each) : each)) }
    : added(settings);
}
