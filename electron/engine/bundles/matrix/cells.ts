// Divides what is asked for into cells: one for each flavour on each target.
import { groupBy } from "../../../../shared/collections";
import { UnknotError } from "../../../../shared/errors";
import { type BundleKind, kindOf, type Origin, targetName } from "../../../../shared/model";
import type { BundleSettings, TargetChoice } from "../../../../shared/protocol/schemas";
import { listOf } from "../../../../shared/text";
import type { Interpreter } from "../../environments";
import { type InputSource, type Inputs, layerOf, type Placed } from "../../projects";
import type { Preferences } from "../../resolve";
import { blamedOn } from "../../system";

export interface BundleRequest {
  /** Of their [bundle] tables, a later one outranks an earlier. */
  sources: readonly InputSource[];
  readInputs(sources: InputSource[]): Promise<Inputs>;
  /** For a project that lists no targets or, with `replacesTargets`, in place of those. */
  target: TargetChoice;
  replacesTargets?: boolean;
  interpreter?: Interpreter;
  preferences?: Preferences;
  only: ChosenCells;
}

/** Limits a request to these, by name. */
export type ChosenCells = Partial<Record<"targets" | "flavours" | "cells", string[]>>;

export interface CellSettings extends Pick<BundleSettings, "name" | "version" | "repack"> {
  kind: BundleKind;
  id: string;
  flavour?: string;
  targetName?: string;
  target: TargetChoice;
  /** Only for a listed target. */
  targetOrigin?: Origin;
  sources: InputSource[];
  base?: Placed;
  output?: Placed;
  lock?: Placed;
  /** Whether `output` is shared with other cells, so that this one needs a name of its own there. */
  sharesOutput: boolean;
}

function requireDistinct(names: string[], what: "target" | "flavour", source: InputSource): void {
  // They become file names, which may ignore case.
  const [, twin] = [...groupBy(names.keys(), (i) => names[i]?.toLowerCase()).values()].find((all) => all[1]) ?? [];
  if (twin !== undefined)
    throw blamedOn(source.originOf("bundle", what, twin), new UnknotError(`two ${what}s are named ${names[twin]}`));
}

function requireKnown(asked: string[] | undefined, known: string[], what: string): void {
  const unknown = asked?.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new UnknotError(`there is no ${what} named ${unknown}; the project has ${listOf(known) || "none"}`);
}

export function cellsOf({ sources, target, replacesTargets, only }: BundleRequest): CellSettings[] {
  const tables = sources.flatMap((source) => (source.data.bundle ? { source, table: source.data.bundle } : []));
  const project = tables.find(({ table }) => table.target || table.flavour);
  const targets = (!replacesTargets && project?.table.target) || [];
  const [targetNames, flavours] = [targets.map(targetName), project?.table.flavour?.map(({ name }) => name) ?? []];
  if (project) requireDistinct(targetNames, "target", project.source);
  if (project) requireDistinct(flavours, "flavour", project.source);
  requireKnown(only.targets, targetNames, "target");
  requireKnown(only.flavours, flavours, "flavour");
  const latest = <K extends keyof BundleSettings>(key: K): BundleSettings[K] =>
    tables.filter(({ table }) => table[key] !== undefined).at(-1)?.table[key];

  function cellFor(flavour: string | undefined, at: number): Omit<CellSettings, "sharesOutput"> {
    const listed = targets[at];
    const layers = tables.flatMap((each) => [
      { ...each, keys: [] },
      ...(listed && each === project ? [{ source: each.source, table: listed, keys: ["target", at] }] : []),
    ]);
    const placed = (key: "base" | "output" | "lock"): Placed | undefined =>
      layers
        .flatMap(({ source, table, keys }: { source: InputSource; table: BundleSettings; keys: PropertyKey[] }) => {
          const value = table[key];
          return value ? { value, folder: source.folder, origin: source.originOf("bundle", ...keys, key) } : [];
        })
        .at(-1);
    return {
      id: [flavour ?? [], targetNames[at] ?? []].flat().join("-"),
      flavour,
      targetName: targetNames[at],
      target: listed ? { python: listed.python, platform: listed.platform } : target,
      targetOrigin: listed && project?.source.originOf("bundle", "target", at),
      sources: [
        ...sources,
        ...(project && flavour ? [{ ...project.source, data: { flavour } }] : []),
        ...layers.map(({ source, table, keys }) => layerOf(source, table, ...keys)),
      ],
      name: latest("name"),
      version: latest("version"),
      kind: kindOf(tables.map(({ table }) => table)),
      repack: latest("repack"),
      base: placed("base"),
      output: placed("output"),
      lock: placed("lock"),
    };
  }

  const all = (flavours.length ? flavours : [undefined]).flatMap((flavour) =>
    (targets.length ? [...targets.keys()] : [-1]).map((at) => cellFor(flavour, at)),
  );
  const [twins] = [...groupBy(all, ({ id }) => id.toLowerCase()).values()].filter(({ length }) => length > 1);
  if (twins)
    throw new UnknotError(
      `${listOf(twins.map((cell) => `${cell.flavour} on ${cell.targetName}`))} would share the name ${twins[0]?.id}; rename one`,
    );
  const isIn = (names: string[] | undefined, name = ""): boolean => names?.includes(name) ?? true;
  const chosen = all.filter(
    (cell) => isIn(only.flavours, cell.flavour) && isIn(only.targets, cell.targetName) && isIn(only.cells, cell.id),
  );
  // The project's own output is laid out the same way whichever cells are made.
  const isProjects = tables.filter(({ table }) => table.output).at(-1) === project;
  const sharesOutput = (isProjects ? all : chosen).length > 1;
  return chosen.map((cell) => ({ ...cell, sharesOutput }));
}
