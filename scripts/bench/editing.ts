// A project that is open, and is solved again after each edit.
import { once } from "node:events";
import type { Page } from "playwright-core";
import { WebSocket } from "ws";
import { present } from "../../shared/collections";
import { Client } from "../../shared/protocol/client";
import { STOPWATCH, type Subject, withInterface, withWindow } from "../window";
import { faultIn } from "./judge";
import { type Bench, type Contender, race, type Sample } from "./race";
import type { Heat } from "./report";
import { resolver } from "./resolving";
import { madeUpWheels, type Served, withServer } from "./server";
import type { Workload } from "./workloads";

/** An edit is quick, so it takes more of them for a steady median. */
const EDITS_PER_RUN = 3;

function subjectOf({ requirements, python }: Workload, { url }: Served): Subject {
  return {
    words: ["requirements.txt", "--index-url", url, "--python-version", python, "--python-platform", "linux"],
    files: { "requirements.txt": `${requirements.join("\n")}\n` },
  };
}

/** Each run leaves out another requirement, and is timed from the request to the parsed answer. */
async function editor(client: Client, workload: Workload, served: Served): Promise<Contender> {
  const source = { kind: "launch" } as const;
  const { draft } = await client.call("open", source);
  const file = present(Object.keys(draft.files ?? {})[0]);
  let edits = 0;
  async function run(): Promise<Sample> {
    const left = (++edits * 37) % workload.requirements.length;
    const requirements = workload.requirements.filter((_, i) => i !== left);
    served.takeTraffic();
    const started = performance.now();
    const edited = { ...draft, files: { [file]: requirements.join("\n") } };
    const { resolution } = await client.call("resolve", { source, draft: edited, trace: false });
    const sample = { ms: performance.now() - started, ...served.takeTraffic() };
    const pins = new Map(resolution.packages.map(({ name, version }) => [name, version]));
    return { ...sample, fault: faultIn(pins, { ...workload, requirements }) };
  }
  return { name: "unknot", run };
}

export function editHeat(bench: Bench, workload: Workload): Promise<Heat> {
  return withServer(madeUpWheels(workload.index), { latencyMs: 0, metadata: true }, (served) =>
    withInterface(subjectOf(workload, served), async (url) => {
      const socket = new WebSocket(url.replace("http:", "ws:").replace("/?", "/socket?"), {
        origin: new URL(url).origin,
      });
      await once(socket, "open");
      const client = new Client({
        send: (message) => socket.send(message),
        onMessage: (listener) => socket.on("message", listener),
        onClose: (listener) => socket.on("close", listener),
      });
      const peer = { ...resolver(bench, "uv", workload, served, false), name: "uv, warm" };
      const outcomes = await race([await editor(client, workload, served), peer], bench.runs * EDITS_PER_RUN);
      return { title: `solving again after an edit: ${workload.name}`, outcomes };
    }),
  );
}

/** From the click that removes a requirement to the end of the frame that shows the new result's graph. */
async function removeOne(page: Page): Promise<Sample> {
  await page.waitForTimeout(700);
  const row = page.locator('[aria-label^="Requirements."] .rows-item').first();
  await row.hover();
  await page.evaluate(`window.before = performance.getEntriesByName("graph").length;
    window.painted = paintOf(() => performance.getEntriesByName("graph").length > before); 0`);
  await row.getByRole("button", { name: /^Remove/ }).click();
  const ms = await page.evaluate<number>("painted.then((end) => end - inputAt)");
  return { ms, fault: (await page.locator(".package-body").count()) > 0 ? undefined : "no package is drawn" };
}

export function repaintHeat(bench: Bench, workload: Workload): Promise<Heat> {
  return withServer(madeUpWheels(workload.index), { latencyMs: 0, metadata: true }, (served) =>
    withWindow(subjectOf(workload, served), async (page, url) => {
      await page.addInitScript(STOPWATCH);
      await page.goto(url);
      await page.evaluate("firstGraph");
      const outcomes = await race([{ name: "unknot", run: () => removeOne(page) }], bench.runs * EDITS_PER_RUN);
      return { title: `from an edit to the repainted graph: ${workload.name}`, outcomes };
    }),
  );
}
