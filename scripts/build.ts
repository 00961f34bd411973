import { execFile } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { chmod, copyFile, readFile, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import { promisify } from "node:util";
import { type BuildOptions, type BuildResult, build, type Plugin } from "esbuild";
import { withTemporaryFolder } from "../electron/engine/system";
import { makeWheel } from "../test/support/wheels";
import { noticesFor } from "./notices";

const root = path.join(__dirname, "..");
const dist = path.join(root, "dist");
const LAYOUT_WORKER = "node_modules/elkjs/lib/elk-worker.min.js";
const PARSER = ["web-tree-sitter", "tree-sitter-python"].map((name) => `node_modules/${name}/${name}.wasm`);

/** `import text from "./file?raw"`, as Vite has it in the tests. */
const rawImports: Plugin = {
  name: "raw-imports",
  setup(plugin) {
    plugin.onResolve({ filter: /\?raw$/ }, ({ path: file, resolveDir }) => ({
      path: path.join(resolveDir, file.replace("?raw", "")),
    }));
    plugin.onLoad({ filter: /\.py$/ }, async ({ path: file }) => ({ contents: await readFile(file), loader: "text" }));
  },
};

/** The file that defines `name`: the module itself or, if that is a folder, the one that its entrance takes it from. */
function definitionOf(name: string, module: string): string {
  const entrance = path.join(module, "index.ts");
  if (!existsSync(entrance)) return module;
  for (const [, listed = "", from = ""] of readFileSync(entrance, "utf8").matchAll(/^export ([^;]*) from "(.*)";/gm)) {
    const location = path.resolve(module, from);
    const exported = listed === "*" ? readFileSync(`${location}.ts`, "utf8").match(/^export [a-z ]+ \w+/gm) : [listed];
    if (exported?.some((each) => each.split(/\W+/).includes(name))) return definitionOf(name, location);
  }
  return module;
}

/** Takes each name from its own file. Through the entrance, every start would load all of a folder. */
const pastEntrances: Plugin = {
  name: "past-entrances",
  setup(plugin) {
    plugin.onLoad({ filter: /\.ts$/ }, async ({ path: file }) => {
      const home = (name: string, from: string): string =>
        JSON.stringify(definitionOf(name, path.resolve(file, "..", from)));
      const contents = (await readFile(file, "utf8"))
        .replace(/(?<=\{ (\w+) \} = await import\()"(\..*?)"/g, (_, name, from) => home(name, from))
        .replace(/^import \{([^}]*)\} from "(\..*)";/gm, (_, names: string, from) =>
          [...names.matchAll(/(?<=^|,)\s*(?!type )(\w+)[\w ]*/g)]
            .map(([item, name = ""]) => `import {${item}} from ${home(name, from)};`)
            .join(""),
        );
      return { loader: "ts", contents };
    });
  },
};

const common: BuildOptions = { absWorkingDir: root, bundle: true, metafile: true, logLevel: "warning" };

const forPage: BuildOptions = {
  ...common,
  target: "chrome114",
  minify: true,
  define: { "process.env.NODE_ENV": '"production"' },
};

/** The script and the styles that go into each HTML report. A report travels alone, so it has its own notices. */
async function buildReport(): Promise<BuildResult> {
  const result = await build({
    ...forPage,
    entryPoints: { report: "renderer/report/main.tsx" },
    outdir: dist,
    legalComments: "none",
    loader: { ".woff2": "empty" },
  });
  const file = path.join(dist, "report.js");
  const used = Object.entries(result.metafile?.outputs["dist/report.js"]?.inputs ?? {});
  const notices = await noticesFor(
    root,
    used.flatMap(([input, { bytesInOutput }]) => (bytesInOutput ? input : [])),
  );
  // A browser changes line ends before it takes the script's hash.
  const script = `${await readFile(file, "utf8")}/*\n${notices.replaceAll("*/", "* /")}\n*/`.replace(/\r\n?/g, "\n");
  if (/<!--|<\/script/i.test(script)) throw new Error("The report's script cannot stand inside a <script> element");
  await writeFile(file, script);
  return result;
}

async function buildAll(): Promise<void> {
  await rm(dist, { recursive: true, force: true });
  // The targets are those of the oldest Electron that the tests run on.
  const results = await Promise.all([
    build({
      ...common,
      entryPoints: {
        unknot: "electron/cli/index.ts",
        commands: "electron/cli/commands.ts",
        "unpack-thread": "electron/engine/install/unpacked/thread.ts",
        "summary-thread": "electron/engine/verify/python/thread.ts",
        library: "electron/library/index.ts",
        main: "electron/main/index.ts",
        preload: "electron/preload/index.ts",
        worker: "electron/worker/index.ts",
      },
      outdir: dist,
      platform: "node",
      minifyWhitespace: true,
      lineLimit: 200,
      format: "cjs",
      target: "node18.15",
      external: ["electron", "bufferutil", "utf-8-validate"],
      // A script that is run from bytecode has no import().
      supported: { "dynamic-import": false },
      // Its ES module needs import.meta.
      alias: { "web-tree-sitter": "./node_modules/web-tree-sitter/web-tree-sitter.cjs" },
      plugins: [rawImports, pastEntrances],
    }),
    build({
      ...forPage,
      entryPoints: {
        index: "renderer/index.html",
        icon: "assets/icon.svg",
        app: "renderer/main.tsx",
      },
      outdir: path.join(dist, "renderer"),
      loader: { ".html": "copy", ".svg": "copy", ".woff2": "file" },
    }),
    buildReport(),
  ]);
  await copyFile(path.join(root, LAYOUT_WORKER), path.join(dist, "renderer", "layout-worker.js"));
  for (const file of [...PARSER, "assets/icon.png", "assets/sample-code.json.gz"])
    await copyFile(path.join(root, file), path.join(dist, path.basename(file)));
  const inputs = results.flatMap(({ metafile }) => Object.keys(metafile?.inputs ?? {}));
  await writeFile(path.join(dist, "NOTICES.txt"), await noticesFor(root, [...inputs, LAYOUT_WORKER, ...PARSER]));
  await chmod(path.join(dist, "unknot.js"), 0o755);
  await keepBytecode();
}

/** Resolves once from a folder, so that the functions which every command needs are compiled. */
async function keepBytecode(): Promise<void> {
  const wheels = [
    makeWheel("a", "1", { requires: ['b>=1; os_name == "nt"'] }),
    makeWheel("b", "1.1"),
    makeWheel("b", "2a1"),
  ];
  await withTemporaryFolder(async (cwd) => {
    for (const { filename, bytes } of wheels) await writeFile(path.join(cwd, filename), bytes);
    await writeFile(path.join(cwd, "in.txt"), "a\n--no-index\n--find-links .\n");
    const target = ["--python-version", "3.12", "--python-platform", "windows"];
    const words = [path.join(dist, "unknot.js"), "resolve", "-r", "in.txt", "--isolated", "--no-cache-dir", ...target];
    await promisify(execFile)(process.execPath, words, { cwd, env: { ...process.env, UNKNOT_KEEP_BYTECODE: "1" } });
  });
}

buildAll().catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
