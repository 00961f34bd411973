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

type Binaries = Record<"runtime" | "grammar", Uint8Array>;

export function parserBinaries(): Binaries {
  return { runtime: wasmOf("web-tree-sitter"), grammar: wasmOf("tree-sitter-python") };
}

let loading: Promise<ParsePython> | undefined;

/** A thread is handed the binaries, since it cannot read from Electron's archive. */
export function pythonParser(binaries?: Binaries): Promise<ParsePython> {
  loading ??= load(binaries ?? parserBinaries());
  return loading;
}

async function load({ runtime, grammar }: Binaries): Promise<ParsePython> {
  await Parser.init({ wasmBinary: runtime });
  const parser = new Parser().setLanguage(await Language.load(grammar));
  return (text, read) => {
    if (text.length > LIMITS.parsedPythonBytes)
      throw new ParseError(`it has more than ${inMib(LIMITS.parsedPythonBytes)} of code`);
    // It stops at the first error, since recovering from those is what takes long.
    const tree = parser.parse(text, null, { progressCallback: ({ hasError }) => hasError });
    try {
      if (!tree || tree.rootNode.hasError) throw new ParseError("it is not valid Python");
      return read(tree.rootNode);
    } finally {
      tree?.delete();
      parser.reset();
    }
  };
}
