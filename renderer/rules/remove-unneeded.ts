import { isSame, type Resolution, type Rule } from "../../shared/model";
import { count } from "../../shared/text";
import { call } from "../backend/connection";
import { useStore } from "../store";

function outcomeOf({ packages, conflicts }: Resolution): unknown {
  return [packages.map(({ name, version, index }) => [name, version, index]), conflicts.map(({ title }) => title)];
}

/** Each of these rules changes nothing alone. But two may stand in for each other, so their removal is solved first. */
export async function removeUnneeded(unneeded: readonly Rule[]): Promise<void> {
  const { question, graph, edit, notify } = useStore.getState();
  if (!question || !graph) return;
  const { source, offline, draft } = question;
  const without = (gone: readonly Rule[]): Rule[] => draft.rules.filter((rule) => !gone.includes(rule));
  const isOutdated = (): boolean => useStore.getState().project?.draft !== draft;
  const now = outcomeOf(graph.resolution);
  const gone: Rule[] = [];
  async function drop(rules: readonly Rule[]): Promise<void> {
    if (isOutdated()) return;
    const after = await call("preview", { source, offline, draft: { ...draft, rules: without([...gone, ...rules]) } });
    if (isSame(outcomeOf(after), now)) gone.push(...rules);
    else if (rules.length > 1) {
      await drop(rules.slice(rules.length >> 1));
      await drop(rules.slice(0, rules.length >> 1));
    }
  }
  await drop(unneeded);
  if (isOutdated()) return notify({ text: "The project changed meanwhile, so no rule was removed." });
  edit({ rules: without(gone) });
  const kept = unneeded.length - gone.length;
  if (kept > 0)
    notify({
      text: `Removed ${count(gone.length, "rule")}, and kept ${kept} that the project needs once those are gone.`,
    });
}
