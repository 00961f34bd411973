import { chmod, copyFile, readFile, rm } from "node:fs/promises";
import path from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";

const root = path.join(__dirname, "..");
const dist = path.join(root, "dist");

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

const common: BuildOptions = { absWorkingDir: root, bundle: true, logLevel: "warning" };

async function buildAll(): Promise<void> {
  await rm(dist, { recursive: true, force: true });
  // The targets are those of the oldest Electron that the tests run on.
  await Promise.all([
    build({
      ...common,
      entryPoints: {
        unknot: "electron/cli/index.ts",
        commands: "electron/cli/commands.ts",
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
      // A script that is run from bytecode has no import(), and Node reads one of ASCII alone faster.
      supported: { "dynamic-import": false },
      plugins: [rawImports],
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
  await copyFile(require.resolve("elkjs/lib/elk-worker.min.js"), path.join(dist, "renderer", "layout-worker.js"));
  await chmod(path.join(dist, "unknot.js"), 0o755);
}

buildAll().catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
