import fs from "node:fs";
import path from "node:path";
import { need, run, scratch, snapshot, unknot } from "./context";
import { inputsOf, newEngine } from "./engine";
import { serveIndex } from "./index-server";
import { executableIn } from "./tools";

/** A real virtual environment, with awkward letters in its path, and an index to install from. */
export async function setUp(context, index, serverOptions = {}, ...venvFlags: string[]) {
  const cwd = scratch();
  const venv = path.join(cwd, "my énv's");
  await run(need(context, "python"), ["-m", "venv", "--without-pip", ...venvFlags, venv]);
  const server = await serveIndex(index, serverOptions);
  const engine = newEngine();
  const python = async (code: string) => (await run(executableIn(venv), ["-X", "utf8", "-c", code])).stdout.trim();
  const review = async (requirements: string[], { mode, preferences, ...data } = {}, choice = { venv }) =>
    engine.review(await inputsOf({ requirements, index: { url: server.url }, ...data }), choice, {
      mode,
      preferences,
      fixBudgetMs: 5000,
    });
  const installWith = async (data, ...requirements: string[]) => engine.install((await review(requirements, data)).job);
  const install = (...requirements: string[]) => installWith({}, ...requirements);
  const site = await python("import sysconfig; print(sysconfig.get_path('purelib'))");
  /** The command line, on this environment. */
  const cli = (command: string, ...words: string[]) =>
    unknot(cwd, command, "--venv", venv, ...(command === "install" ? ["-i", server.url] : []), ...words);
  const json = async (command: string, ...words: string[]) =>
    JSON.parse((await cli(command, ...words, "--format", "json")).stdout);
  return {
    cwd,
    venv,
    site,
    server,
    engine,
    python,
    review,
    install,
    installWith,
    cli,
    json,
    listed: () => listedIn(site),
  };
}

/** "a-1 b-2". */
export function listedIn(site: string) {
  return fs
    .readdirSync(site)
    .flatMap((name) => /^(.*)\.dist-info$/.exec(name)?.[1] ?? [])
    .sort()
    .join(" ");
}

/** A snapshot without Unknot's own history. */
export function installedTree(folder: string) {
  return Object.fromEntries(Object.entries(snapshot(folder)).filter(([name]) => !name.startsWith(".unknot")));
}

/** "+a-1 ^b-2 -c-1". */
export function outline({ plan }) {
  const signs = { add: "+", upgrade: "^", downgrade: "v", reinstall: "=" };
  return plan
    ? [
        ...plan.changes.map(({ action, name, version }) => `${signs[action]}${name}-${version}`),
        ...plan.removals.map(({ name, version }) => `-${name}-${version}`),
      ].join(" ")
    : "conflict";
}
