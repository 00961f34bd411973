import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { Language, type Node, Parser } from "web-tree-sitter";
import { ParseError } from "../../../../shared/errors";
import { inMib, LIMITS } from "../../../../shared/limits";

/** Runs `read` on the syntax tree of a text. Throws a ParseError if that is not Python. */
export type ParsePython = <T>(text: string, read: (root: Node) => T) => T;

/** The build puts each beside the bundles. */
function wasmOf(library: string): Buffer {
  const beside = path.join(__dirname, `${library}.wasm`);
  return readFileSync(existsSync(beside) ? beside : createRequire(__filename).resolve(`${library}/${library}.wasm`));
}

let loading: Promise<ParsePython> | undefined;

export function pythonParser(): Promise<ParsePython> {
  loading ??= load();
  return loading;
}

async function load(): Promise<ParsePython> {
  await Parser.init({ wasmBinary: wasmOf("web-tree-sitter") });
  const parser = new Parser().setLanguage(await Language.load(wasmOf("tree-sitter-python")));
  return (text, read) => {
    if (text.length > LIMITS.parsedPythonBytes)
      throw new ParseError(`it has more than ${inMib(LIMITS.parsedPythonBytes)} of code`);
    // It stops at the first error, since recovering from those is what takes long.
    const tree = parser.parse(text, null, { progressCallback: ({ hasError }) => hasError });
    try {
      if (!tree || tree.rootNode.hasError) throw new ParseError("it is not valid Python");
      return read(tree.rootNode);
    } catch (error) {
      throw error instanceof RangeError ? new ParseError("it is nested too deeply") : error;
    } finally {
      tree?.delete();
      parser.reset();
    }
  };
}
