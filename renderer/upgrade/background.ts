// Keeps the plan true to the wishes and to the draft. It plans only while the Upgrade view is on show.
import { useStore } from "../store";
import { goalsOf } from "./candidates";

export function planInBackground(): void {
  useStore.subscribe((state, before) => {
    const { wishes, planning, question, status } = state;
    // A fix names lines of the draft that it was found for.
    if (wishes.fixes.length > 0 && state.project?.draft !== before.project?.draft)
      return useStore.setState({ wishes: { ...wishes, fixes: [] } });
    // A package that has left the graph has no row to untick.
    const gone =
      state.graph === before.graph ? [] : [...wishes.picks.keys()].filter((name) => !state.graph?.packages.has(name));
    if (gone.length > 0) return state.pick(gone.map((name) => [name]));
    const isSolved = status.kind === "idle";
    if (planning) {
      const hasNewData = state.advised?.report?.data.newest !== before.advised?.report?.data.newest;
      if (!isSolved || wishes !== before.wishes || question !== before.question || hasNewData) state.dropPlan();
      return;
    }
    const mayAsk = state.project?.kind !== "environment" || question?.lookUp;
    if (isSolved && question && mayAsk && state.arrangement.view === "upgrade" && goalsOf(wishes.picks, wishes.options))
      state.planUpgrade();
  });
}
