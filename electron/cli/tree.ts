import { UnknotError } from "../../shared/errors";
import { Graph } from "../../shared/model/graph";
import { normalizeName } from "../../shared/packaging/name";
import { flatJson, treeJson, treeText } from "../../shared/reports/tree";
import { listOf } from "../../shared/text";
import { openSettled } from "../engine/python/environment";
import { inspectEnvironment } from "../engine/python/inspection";
import { closest } from "../engine/resolve/explain/near-names";
import type { SolveFlags } from "./options";
import { type Session, withSession } from "./session";
import { EXIT, print, toJson, warn } from "./terminal";

interface TreeFlags extends SolveFlags {
  format: "text" | "json" | "json-tree";
  reverse?: boolean;
  packages?: string;
  depth?: number;
}

export function treeCommand(requirements: string[], flags: TreeFlags): Promise<number> {
  return withSession({ ...flags, canAskEnvironment: true }, requirements, async (session) => {
    const graph = await graphOf(session, flags);
    const packages = flags.packages === undefined ? undefined : matching(graph, flags.packages);
    const options = { reverse: Boolean(flags.reverse), packages, depth: flags.depth };
    const { conflicts, warnings } = graph.resolution;
    warn([
      ...warnings,
      ...conflicts.map(({ title, explanation }) => (graph.isEnvironment ? explanation : title)),
      ...graph.cycles().map((cycle) => `a cycle: ${cycle.join(" → ")}`),
    ]);
    if (flags.format === "text") print(treeText(graph, options));
    else print(toJson((flags.format === "json" ? flatJson : treeJson)(graph, options)));
    return conflicts.length ? EXIT.finding : EXIT.success;
  });
}

async function graphOf(
  { engine, inputs, call, isAboutEnvironment, locate }: Session,
  { python }: TreeFlags,
): Promise<Graph> {
  if (isAboutEnvironment && python !== undefined)
    return new Graph(
      (await inspectEnvironment(await openSettled(python, { ...call, onPartial: undefined }))).resolution,
    );
  const { target, preferences } = await locate();
  return new Graph(await engine.resolve(inputs, target, { ...call, preferences, fixBudgetMs: 0 }));
}

/** Names with commas between them, in which * and ? are wildcards. */
function matching(graph: Graph, list: string): string[] {
  const names = graph.names();
  const patterns = list.split(",").flatMap((each) => normalizeName(each.trim()) || []);
  if (patterns.length === 0) throw new UnknotError("--packages needs a name");
  const found = patterns.flatMap((pattern) => {
    if (!/^[a-z\d*?-]+$/.test(pattern))
      throw new UnknotError(`--packages: "${pattern}" is not a name, with * or ? at most`);
    const expression = new RegExp(`^${pattern.replace(/\*+/g, ".*").replaceAll("?", ".")}$`);
    const matches = names.filter((name) => expression.test(name));
    if (matches.length) return matches;
    const near = closest(pattern, names);
    throw new UnknotError(
      `--packages: nothing matches ${pattern}${near.length ? `; did you mean ${listOf(near, "or")}?` : ""}`,
    );
  });
  return names.filter((name) => found.includes(name));
}
