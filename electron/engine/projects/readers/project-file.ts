// unknot.toml, and files of rules.

import { UnknotError } from "../../../../shared/errors";
import { describeOrigin } from "../../../../shared/model";
import { displayPath, parseTomlFile, readTextFile } from "../../system";
import { PROJECT_FORMAT, type ProjectFile, projectSchema } from "../model/project-schema";
import { formatOf } from "./formats";

export async function readProjectFile(file: string): Promise<ProjectFile> {
  return parseProject((await readTextFile(file)).text, displayPath(file));
}

export function parseProject(text: string, source: string): ProjectFile {
  const format = formatOf(text);
  if (format) throw new UnknotError(`${source} is a ${format.name}, and not a project of Unknot's; give it with -r`);
  const { table, originOf, faultAt, checked } = parseTomlFile(text, source);
  if (typeof table.format === "number" && table.format > PROJECT_FORMAT) {
    throw new UnknotError(`${describeOrigin(originOf("format"))}: format ${table.format} needs a newer Unknot`);
  }
  const data = checked(projectSchema);
  // The parser takes 30 February for 2 March.
  const misread = data.accept?.findIndex(({ until }) => until && !text.includes(until)) ?? -1;
  if (misread >= 0)
    throw new UnknotError(`${describeOrigin(originOf("accept", misread, "until"))}: "until": there is no such day`);
  return { text, data, originOf, faultAt };
}
