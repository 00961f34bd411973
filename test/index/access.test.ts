// biome-ignore-all lint/suspicious/noTemplateCurlyInString: pip's variables
// Which index is used, and how it is reached.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { pipConfigFiles } from "../../electron/engine/projects";
import { need, run, scratch, unknot, unknotWith, write } from "../support/context";
import { newEngine, pins, resolveAt } from "../support/engine";
import { listen, serveIndex } from "../support/index-server";
import { basic, certificate, outcome, requiring, stub, withLogin } from "../support/network";
import { linesOf } from "../support/projects";

const ONE = { a: { 1: [] } };
const TARGET = ["--python-version", "3.12", "--python-platform", "linux"];

test("pip's files and variables rank as in pip, and each index says what named it", async () => {
  const [user, named, variable, extra] = await Promise.all(
    [1, 3, 4, 5].map((version) => serveIndex({ a: { [version]: [] } })),
  );
  const cwd = scratch({
    "named.conf": `\ufeff; ours\r\n[install]\r\nindex-url = ${named.url}\r\n[global]\r\nindex-url = ${user.url}\r\nfind-links =\r\n    gone\r\n[download]\r\nno-index = true\r\n`,
    "bad.conf": "[global]\nindex-url\n",
    "in.txt": `-i ${user.url}\na`,
  });
  const resolve = async (env, ...words) => {
    const { stdout, stderr } = await unknotWith(env, cwd, "resolve", "a", "--format", "json", ...TARGET, ...words);
    return stdout ? JSON.parse(stdout) : stderr;
  };
  // Every run names an index that outranks this machine's own files.
  const config = {
    PIP_CONFIG_FILE: path.join(cwd, "named.conf"),
    PIP_EXTRA_INDEX_URL: named.url,
    PIP_FIND_LINKS: "gone",
  };
  const fromFile = await resolve(config);
  expect(fromFile.indexes).toEqual([
    { url: named.url, kind: "main", origin: { source: config.PIP_CONFIG_FILE, line: 3 } },
  ]);
  expect(fromFile.warnings).toEqual([expect.stringMatching(/PIP_FIND_LINKS names .*gone, which does not exist/)]);
  expect((await resolve({ ...config, PIP_INDEX_URL: variable.url })).packages[0]).toMatchObject({
    version: "4",
    index: variable.url,
  });
  const variables = { PIP_INDEX_URL: variable.url, PIP_EXTRA_INDEX_URL: extra.url };
  expect(pins(await resolve(variables, "-i", user.url))).toBe("a==5");
  expect(pins(await resolve(variables, "-r", "in.txt"))).toBe("a==1");
  expect(pins(await resolve(variables, "-i", user.url, "--isolated"))).toBe("a==1");
  expect(await resolve({ PIP_PRE: "perhaps", PIP_INDEX_URL: user.url })).toContain(
    'PIP_PRE: pre must be true or false, not "perhaps"',
  );
  expect(await resolve({ PIP_CONFIG_FILE: path.join(cwd, "bad.conf"), PIP_INDEX_URL: user.url })).toContain(
    "bad.conf, line 2: a setting is written as name = value",
  );
});

test("the pip.conf is that of the Python in use, however that is named", async (context) => {
  if (process.platform === "win32") context.skip("it uses links and a shell script");
  const [own, usual] = [await serveIndex({ a: { 1: [] } }), await serveIndex({ a: { 99: [] } })];
  const naming = ({ url }) => `[global]\nindex-url = ${url}\nextra-index-url =\nfind-links =\nconstraint =\n`;
  const cwd = scratch({ "home/.pip/pip.conf": naming(usual), "app/requirements.txt": "a" });
  const at = (...parts) => path.join(cwd, ...parts);
  await run(need(context, "python"), ["-m", "venv", "--without-pip", at("env")]);
  write(cwd, { "env/pip.conf": naming(own), "shims/python3": `#!/bin/sh\nexec '${at("env/bin/python")}' "$@"\n` });
  fs.chmodSync(at("shims/python3"), 0o755);
  write(cwd, { "app/.venv/pyvenv.cfg": "version = 3.12.0", "app/.venv/pip.conf": naming(own) });
  const resolve = async (env, ...words) => {
    const user = { PIP_CONFIG_FILE: undefined, HOME: at("home"), XDG_CONFIG_HOME: at("home") };
    return linesOf(await unknotWith({ ...user, ...env }, cwd, "resolve", ...words))[0];
  };
  const first = (folder) => ({ PATH: at(folder) + path.delimiter + process.env.PATH });
  expect(
    await Promise.all([
      resolve(first("env/bin"), "a"),
      resolve(first("shims"), "a", ...TARGET),
      resolve(first("shims"), "a", "--python", "python3"),
      resolve({ VIRTUAL_ENV: at("env") }, "a"),
      resolve({}, "a", "--python", at("env/bin/python")),
      resolve({}, "--project", "app", ...TARGET),
      resolve({}, "a", ...TARGET),
    ]),
  ).toEqual([...Array(6).fill("a==1"), "a==99"]);
});

test("where pip's files are on each system", () => {
  const tails = (platform, env, python = undefined) =>
    pipConfigFiles(python, platform, env).map((file) => file.split(path.sep).slice(-3).join("/"));
  expect(tails("linux", { XDG_CONFIG_HOME: "/x" }, { prefix: "/p/v" })).toEqual([
    "xdg/pip/pip.conf",
    expect.stringMatching(/\/etc\/pip.conf$/),
    expect.stringMatching(/\.pip\/pip.conf$/),
    "x/pip/pip.conf",
    "p/v/pip.conf",
  ]);
  expect(tails("win32", { ProgramData: "/all", APPDATA: "/me" })).toEqual([
    "all/pip/pip.ini",
    expect.stringMatching(/\/pip\/pip.ini$/),
    "me/pip/pip.ini",
  ]);
  expect(tails("darwin", {})[0]).toBe("Application Support/pip/pip.conf");
  const brewed = { prefix: "/v", executable: "/opt/brew/Cellar/python@3.13/3.13.1/bin/python3.13" };
  expect(pipConfigFiles(brewed, "darwin", {})[0]).toBe(path.resolve("/opt/brew/share/pip/pip.conf"));
  expect(tails("win32", { PIP_CONFIG_FILE: "NUL" })).toEqual([]);
});

test("a name on two indexes is flagged, and can be tied to one", async () => {
  const [own, open] = [await serveIndex({ a: { 1: ["b"] } }), await serveIndex({ a: { 99: ["b"] }, b: { 1: [] } })];
  const index = { url: own.url, "extra-urls": [open.url] };
  const loose = await resolveAt(own.url, ["a"], { index });
  expect(loose.packages).toMatchObject([
    { version: "99", index: open.url, alsoOn: [own.url] },
    { index: open.url, alsoOn: undefined },
  ]);
  expect(loose.warnings).toEqual([expect.stringMatching(/^a is on more than one index/)]);

  open.log.length = 0;
  const rule = [{ kind: "index", package: "A", url: own.url.slice(0, -1) }];
  expect(await resolveAt(own.url, ["a"], { index, rule })).toMatchObject({
    packages: [{ version: "1", index: own.url }, { version: "1" }],
    warnings: [],
  });
  expect(open.log.filter((each) => each.path.includes("/a"))).toEqual([]);
  const lost = await resolveAt(open.url, ["b"], { rule: [{ kind: "index", package: "b", url: own.url }] });
  expect(lost.conflicts[0].explanation).toContain(`no project named b in ${own.url}, to which your rule ties it`);
});

test("a login comes from the URL, a variable or .netrc, and a secret comes out as its variable", async () => {
  const { url, origin } = await serveIndex(ONE, { intercept: requiring("me:p@ss/w#rd") });
  const cwd = scratch({
    netrc:
      '# ours\nmachine other login x password y\nmachine 127.0.0.1\n  login me\n  password "p@ss/w#rd"\ndefault login z password z\n',
    "in.txt": `-i ${withLogin(url, "me:${WORD}")}\na @ ${withLogin(origin, "me:${WORD}")}/files/a-1-py3-none-any.whl?sig=\${SIGNATURE}`,
  });
  expect(await outcome({ url: withLogin(url, "me:p%40ss%2Fw%23rd") })).toBe("a==1");
  expect(await outcome({ url })).toMatch(/401 Unauthorized; no credentials were sent.*named by the test/);
  expect(await outcome({ url: withLogin(url, "me:wrong") })).toMatch(
    /^(?!.*wrong).*401 Unauthorized; check the credentials/,
  );
  stub({ NETRC: path.join(cwd, "netrc") });
  expect([await outcome({ url }), await outcome({ url: withLogin(url, "me") })]).toEqual(["a==1", "a==1"]);

  const env = { NETRC: path.join(cwd, "none"), WORD: "p@ss/w#rd", SIGNATURE: "0123456789abcdef" };
  const runs = [
    await unknotWith(env, cwd, "resolve", "-r", "in.txt", "--emit-index-url"),
    await unknotWith(env, cwd, "install", "-r", "in.txt", "--venv", "v", "--format", "json"),
  ];
  expect(linesOf(runs[0])).toEqual(
    fs.readFileSync(path.join(cwd, "in.txt"), "utf8").replace("-i", "--index-url").split("\n"),
  );
  expect(runs[1].code).toBe(0);
  expect(JSON.stringify(runs)).not.toMatch(/ss%2Fw|ss\/w|0123456789abcdef/);
});

test("a token in an index's path is in no export, and a trusted host is", async () => {
  const env = { ENTITLEMENT: "a1b2c3d4e5f6g7h8" };
  const { origin } = await serveIndex(ONE, {
    intercept: (request) => void Object.assign(request, { url: request.url.replace(`/${env.ENTITLEMENT}`, "") }),
  });
  const cwd = scratch({ "in.txt": `-i ${origin}/\${ENTITLEMENT}/simple/\n--trusted-host 127.0.0.1\na` });
  const resolve = (...words) => unknotWith(env, cwd, "resolve", ...TARGET, ...words);
  expect(linesOf(await resolve("-r", "in.txt", "--emit-index-url"))).toEqual([
    `--index-url ${origin}/\${ENTITLEMENT}/simple/`,
    `--trusted-host ${new URL(origin).host}`,
    "a==1",
  ]);
  await resolve("-r", "in.txt", "--format", "pylock", "-o", "pylock.toml");
  expect(fs.readFileSync(path.join(cwd, "pylock.toml"), "utf8")).not.toContain(env.ENTITLEMENT);
  expect(linesOf(await resolve("-r", "pylock.toml", "--no-index"))).toEqual(["a==1"]);
});

test("pip's settings about releases are read, and those that are not are named", async () => {
  const { url } = await serveIndex({
    a: {
      1: { uploaded: "2019-06-01T00:00:00Z" },
      "2a1": { uploaded: "2019-07-01T00:00:00Z" },
      3: { uploaded: "2021-01-01T00:00:00Z" },
    },
  });
  stub({ PIP_ALL_RELEASES: "a", PIP_UPLOADED_PRIOR_TO: "2020-01-01", PIP_REQUIREMENT: "x.txt" });
  expect(await resolveAt(url, ["a"])).toMatchObject({
    packages: [{ version: "2a1" }],
    warnings: ["PIP_REQUIREMENT: Unknot does not read pip's requirement setting"],
  });
});

test("two indexes on one server each get their own login", async () => {
  const logins = { one: "a:1", two: "b:2" };
  const { origin } = await serveIndex(ONE, {
    intercept(request, response) {
      const [, which, rest] = /^\/(one|two)(.*)/.exec(request.url);
      request.url = rest;
      return requiring(logins[which])(request, response);
    },
  });
  const at = (which) => withLogin(`${origin}/${which}/simple/`, logins[which]);
  expect(await outcome({ url: at("one"), "extra-urls": [at("two")] })).toBe("a==1");
});

test("no login crosses a redirect to another origin, and one within the origin is kept", async () => {
  const elsewhere = await serveIndex(ONE);
  const refuses = requiring("me:pw");
  const { origin } = await listen((request, response) => {
    const location = request.url.startsWith("/old")
      ? request.url.replace("/old", "/simple")
      : elsewhere.origin + request.url;
    if (!refuses(request, response)) response.writeHead(302, { location }).end();
  });
  const pageLogins = () =>
    elsewhere.log.filter((each) => each.path.startsWith("/simple")).map(({ headers }) => headers.authorization);
  expect(await outcome({ url: withLogin(`${origin}/old/`, "me:pw") })).toBe("a==1");
  expect(elsewhere.log.map(({ headers }) => headers.authorization)).toEqual([undefined, undefined]);
  stub({ NETRC: path.join(scratch({ netrc: "machine 127.0.0.1 login own password word" }), "netrc") });
  expect(await outcome({ url: withLogin(`${origin}/old/`, "me:pw") })).toBe("a==1");
  expect(pageLogins()).toEqual([undefined, basic("own:word")]);
});

test("a redirect's target gets the login that is its own, also when the page is in the cache", async () => {
  const refuses = requiring("me:pw");
  const own = await serveIndex(ONE, {
    metadata: false,
    hashes: false,
    intercept: (request, response) =>
      refuses(request, response) ||
      (request.url === "/linked/a/" && response.end(`<a href="${hop.origin}/files/a-1-py3-none-any.whl">`)),
  });
  const seen = [];
  const hop = await listen(({ url, headers }, response) => {
    seen.push(headers.authorization);
    const target = url.startsWith("/simple") ? withLogin(own.origin, "me:pw") : own.origin;
    response.writeHead(301, { location: target + url }).end();
  });
  expect(await outcome({ url: withLogin(`${own.origin}/linked/`, "me:pw") })).toBe("a==1");
  const cacheDir = scratch();
  for (const _ of ["cold", "warm"])
    expect(await outcome({ url: `${hop.origin}/simple/` }, ["a"], newEngine({ cacheDir }))).toBe("a==1");
  expect(new Set(seen)).toEqual(new Set([undefined]));
});

test.for(["utf8", "latin1"])("a login with an accent reaches a server that reads %s", async (encoding) => {
  const wanted = `Basic ${Buffer.from("me:clé", encoding).toString("base64")}`;
  const { url } = await serveIndex(ONE, {
    intercept: ({ headers }, response) => headers.authorization !== wanted && response.writeHead(401).end(),
  });
  expect(await outcome({ url: withLogin(url, "me:cl%C3%A9") })).toBe("a==1");
});

test("a refusal, a login page or a dead index is never taken for a missing project", async () => {
  const good = await serveIndex(ONE);
  const { origin, server } = await listen((request, response) => {
    if (request.url.startsWith("/sso")) response.writeHead(302, { location: "/login?next=x" }).end();
    else
      response
        .writeHead(request.url.startsWith("/login") ? 200 : 403, { "content-type": "text/html" })
        .end('<a href="/help">Help</a>');
  });
  const beside = (url) => outcome({ url: good.url, "extra-urls": [url] });
  expect(await beside(`${origin}/simple/`)).toContain("403 Forbidden");
  expect(await beside(`${origin}/sso/`)).toContain(`redirects to ${origin}/login, which lists no packages`);
  server.close().closeAllConnections();
  expect(await beside(`${origin}/simple/`)).toContain("the connection was refused");
});

test("certificates: an authority of one's own, a trusted host, and a client's", async (context) => {
  const [tls, client, misnamed] = [
    certificate(context),
    certificate(context),
    certificate(context, "DNS:other.invalid"),
  ];
  const { url, origin } = await serveIndex(ONE, { tls });
  const host = new URL(origin).host;
  expect(await outcome({ url })).toMatch(`its certificate cannot be trusted`);
  expect(await outcome({ url, cert: tls.file })).toBe("a==1");
  expect(await outcome({ url, "trusted-hosts": [host] })).toBe("a==1");
  expect(await outcome({ url, "trusted-hosts": ["127.0.0.1:1"] })).toContain(`--trusted-host ${host}`);
  expect(await outcome({ url, cert: "missing.pem" })).toMatch(/cannot use the certificate .*missing.pem: no such file/);
  expect(await outcome({ url: (await serveIndex(ONE, { tls: misnamed })).url, cert: misnamed.file })).toContain(
    "cannot be trusted",
  );
  expect(
    linesOf(
      await unknot(
        scratch({ "in.txt": `--trusted-host 127.0.0.1\n-i ${url}\na` }),
        "resolve",
        "-r",
        "in.txt",
        ...TARGET,
      ),
    ),
  ).toEqual(["a==1"]);

  const strict = await serveIndex(ONE, { tls: { ...tls, requestCert: true, ca: client.cert } });
  stub({ REQUESTS_CA_BUNDLE: tls.file });
  expect(await outcome({ url: strict.url })).not.toBe("a==1");
  expect(await outcome({ url: strict.url, "client-cert": client.both })).toBe("a==1");
});
