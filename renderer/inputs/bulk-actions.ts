import { editOf, type Graph, withLineEdits } from "../../shared/model";
import { withSpecifier } from "../../shared/packaging";
import type { InputLine } from "../../shared/protocol/api";
import { count } from "../../shared/text";
import { tryRequirement } from "../ruler/claims";
import { useStore } from "../store";
import type { OpenProject } from "../store/project";
import type { BulkAction } from "../ui/ListTools";

/** A hash, a URL or a variable stands for particular files, so such a line keeps its versions. */
function takesSpecifier({ text, hasHashes }: InputLine): boolean {
  const requirement = hasHashes || text.includes("${") ? undefined : tryRequirement(text);
  return requirement !== undefined && !requirement.url;
}

/** What can be done to all these lines, each as one edit. Only a graph that resolves has versions worth pinning. */
export function bulkActions(lines: readonly InputLine[], { draft, files }: OpenProject, graph?: Graph): BulkAction[] {
  const { edit, attempt } = useStore.getState();
  function action(verb: string, change: (line: InputLine) => string | null): BulkAction {
    const edits = lines.map((line) => editOf(line, change(line))).filter(({ from, to }) => to !== from);
    const run = (): Promise<void> => attempt(async () => edit(withLineEdits(draft, files, edits)));
    return { label: `${verb} ${count(edits.length, "line")}`, run: edits.length > 0 ? run : undefined };
  }
  const respecified = (line: InputLine, specifier?: string): string =>
    specifier !== undefined && takesSpecifier(line) ? withSpecifier(line.text, specifier) : line.text;
  const pinOf = ({ name, applies }: InputLine): string | undefined => {
    const chosen = applies && graph?.resolution.status === "resolved" ? graph.packages.get(name) : undefined;
    return chosen && !chosen.file?.direct ? `==${chosen.version}` : undefined;
  };
  return [
    action("Pin", (line) => respecified(line, pinOf(line))),
    action("Unpin", (line) => respecified(line, "")),
    action("Remove", () => null),
  ];
}
