import { editOf, withLineEdits, withRequirement } from "../../shared/model";
import type { InputLine } from "../../shared/protocol/api";
import type { Draft } from "../../shared/protocol/schemas";
import type { OpenProject } from "../store/project";

/** The draft with a requirement added, or put in the place of a line. */
export function withLine(
  { draft, files }: OpenProject,
  text: string,
  replaced?: InputLine,
  dropsHashes = false,
): Draft {
  return replaced
    ? withLineEdits(draft, files, [{ ...editOf(replaced, text), dropsHashes }])
    : withRequirement(draft, files, text);
}

export function withoutLine({ draft, files }: OpenProject, line: InputLine): Draft {
  return withLineEdits(draft, files, [editOf(line, null)]);
}
