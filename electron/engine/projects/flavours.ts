// The tables below [bundle], as more sources of inputs.
import { UnknotError } from "../../../shared/errors";
import { type Flavour, lineageOf } from "../../../shared/model";
import { blamedOn } from "../system";
import type { InputSource } from "./model/project-schema";

/** `keys` lead to the table within `source`. */
export function layerOf(source: InputSource, table: Omit<Flavour, "name">, ...keys: PropertyKey[]): InputSource {
  const { folder, originOf, faultAt } = source;
  const { requirements, "requirement-files": files, "constraint-files": limits, "find-links": links } = table;
  return {
    folder,
    data: { requirements, "requirement-files": files, "constraint-files": limits, index: { "find-links": links } },
    adjustments: table,
    originOf: (...inner) => originOf("bundle", ...keys, ...inner.filter((key) => key !== "index")),
    faultAt: faultAt && ((inner, offset) => faultAt(["bundle", ...keys, ...inner], offset)),
  };
}

export function everyFlavour(sources: readonly InputSource[]): InputSource[] {
  return sources.flatMap((source) =>
    (source.data.bundle?.flavour ?? []).map((flavour, i) => layerOf(source, flavour, "flavour", i)),
  );
}

/** The chosen flavour and those that it extends come right after the source that chooses it. */
export function withFlavour(sources: readonly InputSource[]): InputSource[] {
  const chooser = sources.filter(({ data }) => data.flavour !== undefined).at(-1);
  if (!chooser) return [...sources];
  const project = sources.find(({ data }) => data.bundle?.flavour) ?? chooser;
  const flavours = project.data.bundle?.flavour ?? [];
  const lineage = lineageOf(flavours, chooser.data.flavour ?? "", (cause, at) => {
    const origin = at === undefined ? chooser.originOf("flavour") : project.originOf("bundle", "flavour", at);
    throw blamedOn(origin, new UnknotError(cause));
  });
  const layers = lineage.map((flavour) => layerOf(project, flavour, "flavour", flavours.indexOf(flavour)));
  return sources.flatMap((source) => (source === chooser ? [source, ...layers] : source));
}
