// A large project is opened on its lock, with no cache and no index.
import { createHash } from "node:crypto";
import { STOPWATCH, type Subject, withWindow } from "../window";
import { type Bench, race, type Sample } from "./race";
import type { Heat } from "./report";

const PACKAGES = 1000;
const ROOTS = 60;
/** Nothing listens there. */
const INDEX = "http://127.0.0.1:9";

/** One package in five is compiled, and has 40 wheels. Each needs up to four later ones. */
function lockedProject(): Subject {
  const nameOf = (i: number): string => `package-${i}`;
  const named = (indexes: number[]): string => indexes.map((i) => `    { name = "${nameOf(i)}" },\n`).join("");
  const file = (name: string): string => {
    const hash = createHash("sha256").update(name).digest("hex");
    return `{ url = "${INDEX}/packages/${hash}/${name}", hash = "sha256:${hash}", size = 123456, upload-time = "2025-01-01T00:00:00.000Z" }`;
  };
  const compiled = [10, 11, 12, 13, 14].flatMap((minor) =>
    [
      "manylinux_2_17_x86_64",
      "manylinux_2_17_aarch64",
      "musllinux_1_2_x86_64",
      "musllinux_1_2_aarch64",
      "macosx_11_0_arm64",
      "macosx_10_13_x86_64",
      "win32",
      "win_amd64",
    ].map((platform) => `cp3${minor}-cp3${minor}-${platform}`),
  );
  const packages = Array.from({ length: PACKAGES }, (_, i) => {
    const needs = [...new Set([i + ROOTS, i * 2 + ROOTS + 1, i + 1 + ((i * 37) % 400), PACKAGES - 1 - (i % 9)])].filter(
      (each) => each > i && each < PACKAGES,
    );
    const wheels = (i % 5 ? ["py3-none-any"] : compiled).map((tag) => `    ${file(`package_${i}-1.0-${tag}.whl`)},\n`);
    return `name = "${nameOf(i)}"\nversion = "1.0"\nsource = { registry = "${INDEX}/simple" }\ndependencies = [\n${named(needs)}]\nsdist = ${file(`package_${i}-1.0.tar.gz`)}\nwheels = [\n${wheels.join("")}]\n`;
  });
  const roots = Array.from({ length: ROOTS }, (_, i) => i);
  const own = `name = "app"\nversion = "1"\nsource = { virtual = "." }\ndependencies = [\n${named(roots)}]\n\n[package.metadata]\nrequires-dist = [\n${named(roots)}]\n`;
  return {
    words: ["--index-url", `${INDEX}/simple`],
    files: {
      "uv.lock": ['version = 1\nrevision = 3\nrequires-python = ">=3.10"\n', own, ...packages].join("\n[[package]]\n"),
      "pyproject.toml": `[project]\nname = "app"\nversion = "1"\nrequires-python = ">=3.10"\ndependencies = ${JSON.stringify(roots.map(nameOf))}\n`,
    },
  };
}

/** Each run has a new worker and a new browser. It is timed from the click on the start screen to the graph's frame. */
export async function lockHeat(bench: Bench): Promise<Heat> {
  const subject = lockedProject();
  const run = (): Promise<Sample> =>
    withWindow(subject, async (page, url) => {
      await page.addInitScript(STOPWATCH);
      await page.goto(url);
      await page.waitForTimeout(1000);
      await page.getByRole("button", { name: "pyproject.toml" }).click();
      const ms = await page.evaluate<number>("firstGraph.then((end) => end - inputAt)");
      const status = await page.locator(".status-bar").innerText();
      return { ms, fault: status.includes(`${PACKAGES} packages`) ? undefined : `the window says: ${status}` };
    });
  const size = ((subject.files?.["uv.lock"]?.length ?? 0) / 1e6).toFixed(1);
  const title = `from a click to the first graph of a uv.lock: ${PACKAGES} packages, ${size} MB`;
  return { title, outcomes: await race([{ name: "unknot", run }], bench.runs) };
}
