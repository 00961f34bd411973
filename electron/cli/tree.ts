import { UnknotError } from "../../shared/errors";
import { Graph, without } from "../../shared/model";
import { closest, didYouMean } from "../../shared/near-names";
import { normalizeName } from "../../shared/packaging";
import { flatJson, toDot, toMermaid, treeDrawing, treeJson, treeText } from "../../shared/reports";
import { matchesGlob } from "../../shared/text";
import { resolveProject } from "../engine/operations";
import { type SolveFlags, toLaunch } from "./options";
import { withProject } from "./session";
import { EXIT, print, toJson, warn } from "./terminal";

interface TreeFlags extends SolveFlags {
  format: "text" | "json" | "json-tree" | "mermaid" | "dot";
  reverse?: boolean;
  packages?: string;
  depth?: number;
  exclude?: string;
  excludeDependencies?: boolean;
  fold?: boolean;
  size?: boolean;
  license?: boolean;
}

export function treeCommand(requirements: string[], flags: TreeFlags): Promise<number> {
  if (flags.excludeDependencies && flags.exclude === undefined)
    throw new UnknotError("--exclude-dependencies needs --exclude");
  return withProject({ ...flags, orEnvironment: true }, toLaunch(flags, requirements), async (project, call) => {
    const whole = new Graph(await resolveProject(project, { ...call, fixBudgetMs: 0 }));
    const excluded = flags.exclude === undefined ? undefined : matching(whole, flags.exclude, "--exclude");
    const graph = excluded ? without(whole, excluded, flags.excludeDependencies) : whole;
    const packages = flags.packages === undefined ? undefined : matching(graph, flags.packages, "--packages");
    const { format, depth, size, license } = flags;
    const options = { reverse: Boolean(flags.reverse), packages, depth, size, license };
    const { conflicts, warnings } = graph.resolution;
    warn([
      ...warnings,
      ...conflicts.map(({ title, explanation }) => (graph.isEnvironment ? explanation : title)),
      ...graph.cycles().map((cycle) => `a cycle: ${cycle.join(" → ")}`),
    ]);
    // What goes to a file or a program stays pipdeptree's, line for line.
    if (format === "text") print(treeText(graph, { ...options, fold: flags.fold ?? process.stdout.isTTY }));
    else if (format === "dot" || format === "mermaid")
      print((format === "dot" ? toDot : toMermaid)(treeDrawing(graph, options)));
    else print(toJson((format === "json" ? flatJson : treeJson)(graph, options)));
    return conflicts.length ? EXIT.finding : EXIT.success;
  });
}

/** Names with commas between them, in which * and ? are wildcards. */
function matching(graph: Graph, list: string, flag: string): string[] {
  const names = graph.names();
  const patterns = list.split(",").flatMap((each) => normalizeName(each.trim()) || []);
  if (patterns.length === 0) throw new UnknotError(`${flag} needs a name`);
  const found = patterns.flatMap((pattern) => {
    if (!/^[a-z\d*?-]+$/.test(pattern))
      throw new UnknotError(`${flag}: "${pattern}" is not a name, with * or ? at most`);
    const matches = names.filter((name) => matchesGlob(name, pattern));
    if (matches.length) return matches;
    throw new UnknotError(`${flag}: nothing matches ${pattern}${didYouMean(closest(pattern, names), "; ")}`);
  });
  return names.filter((name) => found.includes(name));
}
