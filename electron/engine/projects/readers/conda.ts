// The pip: list of conda's environment.yml.
import { isMap, isScalar, isSeq, LineCounter, parseDocument } from "yaml";
import { UnknotError } from "../../../../shared/errors";
import { describeOrigin, type Origin, toWarning } from "../../../../shared/model";
import { fromPoetryPython, plainSpaces } from "../../../../shared/packaging";
import { someOf } from "../../../../shared/text";
import type { Collector } from "../model/collector";
import type { InputFile, Offered } from "./reader";
import { readList } from "./requirements-list";

export async function read(input: InputFile, collector: Collector): Promise<Offered> {
  const { source, folder, include } = input;
  const lineCounter = new LineCounter();
  const text = input.text.replace(/\r(?!\n)/g, "\n").replace(/[^\r\n]+/g, plainSpaces);
  const document = parseDocument(text, { lineCounter, prettyErrors: false, schema: "failsafe" });
  const originAt = (offset = 0): Origin => ({ source, line: lineCounter.linePos(offset).line });
  const [fault] = document.errors;
  if (fault)
    throw new UnknotError(
      `${describeOrigin(originAt(fault.pos[0]))}: not valid YAML: ${/^```/m.test(text) ? "``` is Markdown; take those lines out" : fault.message}`,
    );
  const dependencies = document.get("dependencies", true);
  if (!isSeq(dependencies)) throw new UnknotError(`${source} has no list of "dependencies"`);

  // Each requirement stays on its own line, so that a fault or a fix finds it.
  const lines: string[] = [];
  const ofConda: string[] = [];
  for (const item of dependencies.items) {
    const pip = isMap(item) ? item.get("pip", true) : undefined;
    const origin = originAt(isMap(item) || isScalar(item) ? item.range?.[0] : 0);
    const [, name = "", versions = ""] =
      /^(?:.*::)?([\w.-]*)\s*(.*)$/s.exec(isScalar(item) ? String(item.value) : "") ?? [];
    if (name === "python")
      await collector.expectPython(origin, () =>
        fromPoetryPython(versions.replace(/(?<=[\d*])[= ][^\d<>!=].*|(?<=\d)=.*/, "").replace(/^=(?!=)/, "")),
      );
    else if (name && name !== "pip") ofConda.push(name);
    else if (!name && !isSeq(pip))
      collector.warn(origin, "this item is neither a package of conda's nor a pip: list, and is not read");
    for (const each of isSeq(pip) ? pip.items : []) {
      const at = isScalar(each) ? originAt(each.range?.[0]) : origin;
      if (!isScalar(each)) collector.problems.add(at, "expected a requirement in the pip: list");
      else if (lines[(at.line ?? 1) - 1])
        await collector.problems.check(at, () =>
          collector.add({ written: String(each.value), origin: at }, "requirement", input),
        );
      else lines[(at.line ?? 1) - 1] = String(each.value).replace(/\s/g, " ");
    }
  }
  if (ofConda.length)
    collector.warn({ source }, `only the pip: list is read, and not conda's own packages: ${someOf(ofConda)}`);
  if (lines.length === 0)
    collector.inputs.warnings.push(toWarning("empty-input", `${source} has no pip: list, so it asks for nothing`));
  else
    await readList(
      { text: Array.from(lines, (line) => line ?? "").join("\n"), source, role: "requirement", folder, include },
      collector,
    );
  return { extras: [], groups: [] };
}
