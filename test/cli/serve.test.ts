import { once } from "node:events";
import fs from "node:fs";
import { get } from "node:http";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { CLI, scratch } from "../support/context";
import { listen } from "../support/index-server";
import { startUnknot } from "../support/serve";
import { ROOT } from "../support/tools";

const status = async (url: string, headers = {}) =>
  (await once(get(url, { headers }), "response"))[0].resume().statusCode;

async function connect(url: string, options) {
  const socket = new WebSocket(url.replace("http:", "ws:").replace("/?", "/socket?"), options);
  onTestFinished(() => socket.terminate());
  await once(socket, "open");
  return socket;
}

test("the page and its socket need the token, our Host and our Origin", async () => {
  const { url } = await startUnknot(scratch(), ["serve", "--no-open", "--no-index"]);
  const { origin, port } = new URL(url);
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\?token=[\w-]{32}$/);
  const wrongToken = `${origin}/?token=${"x".repeat(32)}`;
  const foreignHost = { host: `rebound.invalid:${port}` };

  expect(await status(url)).toBe(200);
  expect(await status(`${origin}/`)).toBe(403);
  expect(await status(wrongToken)).toBe(403);
  expect(await status(url, foreignHost)).toBe(403);
  expect(await status(url, { origin: "http://other.invalid" })).toBe(403);
  expect(await status(`${origin}/..%2Funknot.js`)).toBe(404);

  await connect(url, { origin });
  await expect(connect(wrongToken, { origin })).rejects.toThrow("403");
  await expect(connect(url, {})).rejects.toThrow("403");
  await expect(connect(url, { origin: "http://127.0.0.1:1" })).rejects.toThrow("403");
  await expect(connect(url, { origin: `http://${foreignHost.host}`, headers: foreignHost })).rejects.toThrow("403");
});

test("the worker validates every message, and installs only what was reviewed", async () => {
  const { url } = await startUnknot(scratch(), ["serve", "--no-open", "--no-index"]);
  const socket = await connect(url, { origin: new URL(url).origin });
  const ask = async (method: string, params: unknown) => {
    socket.send(JSON.stringify({ id: 1, method, params }));
    return JSON.parse((await once(socket, "message"))[0]);
  };
  socket.send("not json");
  socket.send(JSON.stringify({ id: 0, method: "close", params: null }));
  expect(await ask("open", { kind: "file", path: 7 })).toMatchObject({
    kind: "error",
    message: "the open request is not valid",
  });
  expect(await ask("install", { planId: "made up" })).toMatchObject({
    kind: "error",
    message: expect.stringContaining("review the install again"),
  });
  expect(await ask("open", { kind: "sample" })).toMatchObject({ kind: "result", result: { name: "Sample" } });
});

// Elsewhere there is always a display, and the fallback would open the user's own browser.
test.runIf(process.platform === "linux").for([
  ["there is no display", { DISPLAY: "", WAYLAND_DISPLAY: "" }],
  ["Electron did not start", { UNKNOT_ELECTRON: "/bin/false" }],
  ["no such file", { UNKNOT_ELECTRON: "/nowhere/electron" }],
])("where %s, `unknot` says so and serves the interface", async ([reason, env]) => {
  const { url, stderr } = await startUnknot(scratch(), ["--no-index"], { DISPLAY: ":none", PATH: "", ...env });
  expect(await status(url)).toBe(200);
  await expect.poll(stderr).toContain(reason);
});

test.runIf(process.platform === "linux")("where Electron cannot be downloaded, likewise", async () => {
  // A copy of the build, beside an electron package that has no binary yet.
  const real = (name: string) => fs.readFileSync(path.join(ROOT, "node_modules/electron", name));
  const folder = scratch({ "node_modules/electron/package.json": real("package.json") });
  fs.cpSync(path.dirname(CLI), path.join(folder, "dist"), { recursive: true });
  const { origin } = await listen((request) => request.destroy());
  const env = { DISPLAY: ":none", PATH: "", ELECTRON_MIRROR: `${origin}/` };
  const { url, stderr } = await startUnknot(folder, ["--no-index"], env, path.join(folder, "dist/unknot.js"));
  expect(await status(url)).toBe(200);
  await expect.poll(stderr).toContain("its server cannot be reached");
});
