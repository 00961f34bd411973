// A script's own block of metadata (PEP 723).
import * as z from "zod";
import { UnknotError } from "../../../../shared/errors";
import { toWarning } from "../../../../shared/model";
import { plainSpaces, scriptBlock } from "../../../../shared/packaging";
import { parseTomlFile } from "../../system";
import type { Collector } from "../model/collector";
import { uvLayers } from "../tools/uv-layers";
import { applyUvLayers } from "../tools/uv-settings";
import { readUvSources } from "../tools/uv-sources";
import { uvSchema } from "./pyproject-schema";
import type { InputFile, Offered } from "./reader";

const scriptSchema = z.object({
  "requires-python": z.string().optional(),
  dependencies: z.array(z.string()).optional(),
  tool: z.object({ uv: uvSchema.optional() }).optional(),
});

export async function read(input: InputFile, collector: Collector): Promise<Offered> {
  const { text, source, folder } = input;
  const block = scriptBlock(text);
  if (!block)
    throw new UnknotError(
      `${source} has no block of comments from "# /// script" to "# ///", so it does not say what it needs; if it is a list, end its name in .txt`,
    );
  if (scriptBlock(block.replaced("").replace("# /// script", "")))
    throw new UnknotError(`${source} has two "# /// script" blocks`);
  const toml = parseTomlFile("\n".repeat(block.linesBefore) + block.toml, source);
  const { "requires-python": python, dependencies, tool } = toml.checked(scriptSchema);
  collector.warnOfUnread(toml.table, Object.keys(scriptSchema.shape), "uv", toml.originOf);
  if (!dependencies)
    collector.inputs.warnings.push(
      toWarning("empty-input", `the block in ${source} has no "dependencies", so it asks for nothing`),
    );
  for (const [i, item] of (dependencies ?? []).entries())
    await collector.problems.check(
      (offset) => toml.faultAt(["dependencies", i], offset + "# ".length),
      () =>
        collector.add(
          { written: plainSpaces(item).trim(), origin: toml.originOf("dependencies", i) },
          "requirement",
          input,
        ),
    );
  await collector.expectPython(toml.originOf("requires-python"), () => python);
  const own = {
    uv: tool?.uv ?? {},
    folder,
    originOf: (...keys: PropertyKey[]) => toml.originOf("tool", "uv", ...keys),
  };
  const offered = { extras: [], groups: [] };
  const layers = await uvLayers(own, collector, tool?.uv !== undefined || input.url !== undefined);
  await applyUvLayers(layers, collector);
  await readUvSources({ owners: [own], layers, members: [], chosen: offered }, collector);
  return { ...offered, tool: "uv" };
}
