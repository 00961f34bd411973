import { UnknotError } from "../../shared/errors";
import { Graph } from "../../shared/model";
import { closest, didYouMean } from "../../shared/near-names";
import { normalizeName } from "../../shared/packaging";
import { flatJson, treeJson, treeText } from "../../shared/reports";
import { matchesGlob } from "../../shared/text";
import { resolveProject } from "../engine/operations";
import { type SolveFlags, toLaunch } from "./options";
import { withProject } from "./session";
import { EXIT, print, toJson, warn } from "./terminal";

interface TreeFlags extends SolveFlags {
  format: "text" | "json" | "json-tree";
  reverse?: boolean;
  packages?: string;
  depth?: number;
}

export function treeCommand(requirements: string[], flags: TreeFlags): Promise<number> {
  return withProject({ ...flags, orEnvironment: true }, toLaunch(flags, requirements), async (project, call) => {
    const graph = new Graph(await resolveProject(project, { ...call, fixBudgetMs: 0 }));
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

/** Names with commas between them, in which * and ? are wildcards. */
function matching(graph: Graph, list: string): string[] {
  const names = graph.names();
  const patterns = list.split(",").flatMap((each) => normalizeName(each.trim()) || []);
  if (patterns.length === 0) throw new UnknotError("--packages needs a name");
  const found = patterns.flatMap((pattern) => {
    if (!/^[a-z\d*?-]+$/.test(pattern))
      throw new UnknotError(`--packages: "${pattern}" is not a name, with * or ? at most`);
    const matches = names.filter((name) => matchesGlob(name, pattern));
    if (matches.length) return matches;
    throw new UnknotError(`--packages: nothing matches ${pattern}${didYouMean(closest(pattern, names), "; ")}`);
  });
  return names.filter((name) => found.includes(name));
}
