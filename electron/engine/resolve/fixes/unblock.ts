// For a solve that fails under its holds: why, and which edits or rules would let it through.
import type { Conflict } from "../../../../shared/model";
import type { Project } from "../catalog/project";
import { Clash } from "../explain/clash";
import { explain } from "../explain/explain";
import { minimalCore, type Solving } from "../solving/solving";
import { type Proposal, toProposal } from "./fix";
import { EDIT, RELAX } from "./means";
import { WaiverSearch } from "./waiver-search";

const MEANS = { edits: [EDIT], rules: [RELAX], both: [EDIT, RELAX] };
const ROUNDS = 4;

/** Undefined if it solves. */
export async function explainFailure(solving: Solving, focus: Project): Promise<Conflict | undefined> {
  const { core } = await solving.attempt();
  return core && explain(new Clash(await minimalCore(solving, core, new Map()), focus), solving.catalog);
}

/** With "both", a rule is used only where no edit will do. */
export async function proposeRepair(
  solving: Solving,
  by: keyof typeof MEANS,
): Promise<(Proposal & { smallest: boolean }) | undefined> {
  const search = new WaiverSearch(solving, MEANS[by]);
  await search.run(ROUNDS);
  if (!search.best?.moves.length) return undefined;
  return { ...toProposal(search.best, solving.catalog.inputs), smallest: search.isProvenSmallest };
}
