// How requests leave the machine: proxies, and connections to hosts with several addresses.

import dns from "node:dns";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { systemProxyOf } from "../../electron/engine/index";
import { scratch, unknotWith } from "../support/context";
import { newEngine } from "../support/engine";
import { listen, serveIndex } from "../support/index-server";
import { basic, certificate, outcome, requiring, serveProxy, stub, withLogin } from "../support/network";

const ONE = { a: { 1: [] } };

test("proxies, with a login, for plain and secure indexes, and NO_PROXY", async (context) => {
  const tls = certificate(context);
  const [plain, secure] = [await serveIndex(ONE), await serveIndex(ONE, { tls, intercept: requiring("me:pw") })];
  const { origin, log } = await serveProxy("via:s3cret");
  const proxy = withLogin(origin, "via:s3cret");
  const secured = { url: withLogin(secure.url, "me:pw"), cert: tls.file };
  expect([await outcome({ url: plain.url, proxy }), await outcome({ ...secured, proxy })]).toEqual(["a==1", "a==1"]);
  expect(log).toEqual([`${plain.url}a/`, expect.stringContaining(".metadata"), `CONNECT ${new URL(secure.url).host}`]);
  expect(secure.log.map(({ headers }) => [headers.authorization, headers["proxy-authorization"]])[0]).toEqual([
    basic("me:pw"),
    undefined,
  ]);
  expect(await outcome({ url: secured.url, proxy })).toContain("cannot be trusted");
  for (const index of [{ url: plain.url }, secured])
    expect(await outcome({ ...index, proxy: withLogin(origin, "via:wrong") })).toMatch(
      /^(?!.*wrong).*the proxy answered 407/,
    );

  const isProxied = async (NO_PROXY) => {
    stub({ HTTP_PROXY: proxy.replace("http://", ""), NO_PROXY });
    log.length = 0;
    expect(await outcome({ url: plain.url })).toBe("a==1");
    return log.length > 0;
  };
  const port = new URL(plain.url).port;
  const lists = [
    "",
    "example.invalid, 127.0.0.1:1",
    "10.0.0.0/8",
    "*",
    "x.invalid,127.0.0.1",
    `127.0.0.1:${port}`,
    "127.0.0.0/8",
  ];
  const proxied = [];
  for (const list of lists) proxied.push(await isProxied(list));
  expect(proxied).toEqual([true, true, true, false, false, false, false]);
});

test("a named proxy outranks the variables, and those the system's", async () => {
  const { url } = await serveIndex(ONE);
  const proxies = { named: await serveProxy(), variable: await serveProxy(), system: await serveProxy() };
  const routeOf = async (index, variables) => {
    stub({
      HTTP_PROXY: undefined,
      NO_PROXY: undefined,
      http_proxy: undefined,
      PIP_NO_PROXY_ENV: undefined,
      ...variables,
    });
    const engine = newEngine({ systemProxy: async () => proxies.system.origin });
    expect(await outcome({ url, ...index }, ["a"], engine)).toBe("a==1");
    return Object.keys(proxies)
      .filter((name) => proxies[name].log.splice(0).length > 0)
      .join();
  };
  const HTTP_PROXY = proxies.variable.origin;
  expect(await routeOf({}, {})).toBe("system");
  expect(await routeOf({}, { HTTP_PROXY })).toBe("variable");
  expect(await routeOf({}, { NO_PROXY: "other.invalid" })).toBe("");
  expect(await routeOf({ proxy: proxies.named.origin }, { HTTP_PROXY, NO_PROXY: "*" })).toBe("named");
  expect(await routeOf({ proxy: "" }, { HTTP_PROXY })).toBe("");
  expect(await routeOf({ "no-proxy-env": true }, {})).toBe("");
  expect(await routeOf({}, { HTTP_PROXY, PIP_NO_PROXY_ENV: "1" })).toBe("");
  if (process.platform !== "win32") expect(await routeOf({}, { HTTP_PROXY, http_proxy: "" })).toBe("system");

  for (const flags of [["--proxy", ""], ["--no-proxy-env"]]) {
    const words = ["resolve", "a", "-i", url, "--python-version=3.12", "--python-platform=linux", ...flags];
    expect([(await unknotWith({ HTTP_PROXY }, scratch(), ...words)).code, proxies.variable.log]).toEqual([0, []]);
  }
});

const registry = (enable, server) => `
HKEY_CURRENT_USER\\Software\\Microsoft\\Windows\\CurrentVersion\\Internet Settings\r
    ProxyEnable    REG_DWORD    ${enable}\r
    ProxyServer    REG_SZ    ${server}\r
    ProxyOverride    REG_SZ    *.Corp.test;169.254.*;<local>\r
`;
const SCUTIL = `<dictionary> {
  ExceptionsList : <array> {
    0 : *.corp.test
    1 : 169.254/16
  }
  ExcludeSimpleHostnames : 1
  HTTPEnable : 0
  HTTPPort : 80
  HTTPProxy : off.test
  HTTPSEnable : 1
  HTTPSPort : 8443
  HTTPSProxy : s.test
  __SCOPED__ : <dictionary> {
    en0 : <dictionary> {
      HTTPEnable : 1
    }
  }
}`;

test.for([
  ["win32", registry("0x1", "p.test:8080"), ["p.test:8080", "p.test:8080"]],
  ["win32", registry("0x1", "ftp=f.test:21;https=s.test:8443"), [undefined, "s.test:8443"]],
  ["win32", registry("0x0", "p.test:8080"), [undefined, undefined]],
  ["darwin", SCUTIL, [undefined, "s.test:8443"]],
])("the settings of %s are read (%#)", async ([platform, output, expected], context) => {
  if (process.platform === "win32") context.skip("a shell script stands in for the system's program");
  const program = platform === "win32" ? "reg" : "scutil";
  const folder = scratch({ output, [program]: '#!/bin/sh\ncat "$(dirname "$0")/output"\n' });
  fs.chmodSync(path.join(folder, program), 0o755);
  stub({ PATH: folder + path.delimiter + process.env.PATH });
  const proxyOf = systemProxyOf(platform);
  const all = (...urls) => Promise.all(urls.map((url) => proxyOf(new URL(url))));
  expect(await all("http://index.test", "https://index.test")).toEqual(expected);
  const excepted = ["a.corp.test", "169.254.3.4", "intranet", "127.0.0.1"];
  expect(await all(...excepted.map((host) => `https://${host}`))).toEqual(excepted.map(() => undefined));
});

test("a proxy gets no more tunnels at once than a host gets connections", async (context) => {
  const tls = certificate(context);
  const names = Array.from({ length: 90 }, (_, i) => `p${i}`);
  const { url } = await serveIndex(Object.fromEntries(names.map((name) => [name, { 1: [] }])), { tls });
  const { origin, log } = await serveProxy();
  expect(await outcome({ url, proxy: origin, cert: tls.file }, names)).toContain("p89==1");
  expect(log.length).toBeLessThanOrEqual(64);
});

test("a slow address is waited for while the others are tried", async () => {
  const { url } = await serveIndex(ONE);
  const addresses = [
    { address: "127.0.0.1", family: 4 },
    { address: "::1", family: 6 },
  ];
  vi.spyOn(dns, "lookup").mockImplementation((_host, _options, done) => done(null, addresses));
  const { connect } = net;
  const tried = [];
  const slow = new net.Socket();
  // The first connects only once the second has been tried, and has failed.
  vi.spyOn(net, "connect").mockImplementation((options) => {
    tried.push(options.host);
    if (tried.length === 1) return slow;
    return connect(options).once("close", () => slow.connect({ ...options, host: "127.0.0.1" }));
  });
  onTestFinished(() => void vi.restoreAllMocks());
  expect(await outcome({ url: url.replace("127.0.0.1", "index.test") })).toBe("a==1");
  expect(tried).toEqual(["127.0.0.1", "::1"]);
});

test.for([
  ["a header of 60 kB", `X-Policy: ${"x".repeat(60_000)}\r\n`],
  ["a folded header", "X-Note: one\r\n two\r\n"],
  ["a control character", "X-Note: a\x01b\r\n"],
  ["a bare line feed", "X-Note: a\n"],
  ["a length beside chunks", "Content-Length: 3\r\n"],
])("an answer with %s is read", async ([, header]) => {
  const files = await serveIndex(ONE);
  const page = `<a href="${files.origin}/files/a-1-py3-none-any.whl">`;
  const { origin } = await listen(({ socket }) =>
    socket.end(
      `HTTP/1.1 200 OK\r\n${header}Content-Type: text/html\r\nTransfer-Encoding: chunked\r\n\r\n${page.length.toString(16)}\r\n${page}\r\n0\r\n\r\n`,
    ),
  );
  expect(await outcome({ url: origin })).toBe("a==1");
});
