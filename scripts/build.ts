import { execFile } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { chmod, copyFile, readFile, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import { promisify } from "node:util";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { withTemporaryFolder } from "../electron/engine/system";
import { makeWheel } from "../test/support/wheels";
import { noticesFor } from "./notices";

const root = path.join(__dirname, "..");
const dist = path.join(root, "dist");
const LAYOUT_WORKER = "node_modules/elkjs/lib/elk-worker.min.js";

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

/** The file that defines `name`, of those that an entrance re-exports. */
function definitionOf(name: string, entrance: string): string {
  const listing = new RegExp(`^export \\{[^}]*\\b${name}\\b[^}]*\\} from "(.*)";`, "m");
  const [, from = ""] = listing.exec(readFileSync(entrance, "utf8")) ?? [];
  const location = path.resolve(path.dirname(entrance), from);
  return from.startsWith("../") ? definitionOf(name, path.join(location, "index.ts")) : location;
}

function importedDirectly(statement: string, names: string, entrance: string): string {
  if (path.basename(path.resolve(entrance, "../..")) !== "engine" || !existsSync(entrance)) return statement;
  const values = [...names.matchAll(/(?<=^|,)\s*(?!type )(\w+)[\w ]*/g)];
  return values
    .map(([item, name = ""]) => `import {${item}} from ${JSON.stringify(definitionOf(name, entrance))};`)
    .join("");
}

/** Takes each name from its own file. Through the entrance, every start would load all of an engine's folder. */
const pastEntrances: Plugin = {
  name: "past-entrances",
  setup(plugin) {
    plugin.onLoad({ filter: /\.ts$/ }, async ({ path: file }) => ({
      loader: "ts",
      contents: (await readFile(file, "utf8")).replace(
        /^import \{([^}]*)\} from "(\..*)";/gm,
        (statement, names, from) => importedDirectly(statement, names, path.resolve(file, "..", from, "index.ts")),
      ),
    }));
  },
};

const common: BuildOptions = { absWorkingDir: root, bundle: true, metafile: true, logLevel: "warning" };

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
      plugins: [rawImports, pastEntrances],
    }),
    build({
      ...common,
      entryPoints: {
        index: "renderer/index.html",
        icon: "assets/icon.svg",
        app: "renderer/main.tsx",
      },
      outdir: path.join(dist, "renderer"),
      target: "chrome114",
      minify: true,
      define: { "process.env.NODE_ENV": '"production"' },
      loader: { ".html": "copy", ".svg": "copy", ".woff2": "file" },
    }),
  ]);
  await copyFile(path.join(root, LAYOUT_WORKER), path.join(dist, "renderer", "layout-worker.js"));
  await copyFile(path.join(root, "assets", "icon.png"), path.join(dist, "icon.png"));
  const inputs = results.flatMap(({ metafile }) => Object.keys(metafile?.inputs ?? {}));
  await writeFile(path.join(dist, "NOTICES.txt"), await noticesFor(root, [...inputs, LAYOUT_WORKER]));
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
