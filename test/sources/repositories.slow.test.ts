import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { listTree } from "../../electron/engine/system";
import { need, pip, scratch, unknot, unknotWith, write } from "../support/context";
import { listen } from "../support/index-server";
import { certificate, requiring } from "../support/network";
import {
  directUrlOf,
  fileUrl,
  flitProject,
  gitRepository,
  linesOf,
  python,
  serveWithBackends,
  tracer,
  under,
} from "../support/projects";

const versionOf = async (cwd, line) => {
  const result = await unknot(cwd, "resolve", line, "--no-index", "--format", "json");
  return result.code ? result.stderr : JSON.parse(result.stdout).packages[0].version;
};

test("a branch, a tag, a commit, a short id and a pull request's ref each give their own revision", async (context) => {
  const repo = gitRepository(context, flitProject("app", "1"));
  repo.git("tag", "--annotate", "--message", "One", "v1");
  repo.git("checkout", "--quiet", "-b", "feature/x");
  repo.commit(flitProject("app", "2"));
  repo.git("checkout", "--quiet", "--detach");
  repo.git("update-ref", "refs/pull/7/head", repo.commit(flitProject("app", "7")));
  repo.git("checkout", "--quiet", "main");
  repo.commit(flitProject("app", "3"));
  const cwd = scratch();
  const revisions = ["", "@v1", "@feature/x", `@${repo.first}`, `@${repo.first.slice(0, 8)}`, "@refs/pull/7/head"];
  const versions = [];
  for (const revision of revisions) versions.push(await versionOf(cwd, repo.url + revision));
  expect(versions).toEqual(["3", "1", "2", "1", "1", "7"]);
  expect(await versionOf(cwd, `${repo.url}@nope`)).toContain("has no branch, tag or commit named nope");
  expect(await versionOf(cwd, `other @ ${repo.url}`)).toContain("holds app, and not other");
  expect(await versionOf(cwd, `${repo.url}#subdirectory=../..`)).toContain("has no subdirectory ../..");
  expect(await versionOf(cwd, `${repo.url}@--upload-pack=x`)).toContain("is not a revision");
  expect(await versionOf(cwd, `${repo.url}/missing`)).toContain("git could not fetch");
});

test("only a real commit id is reused with no clone; a branch or tag that looks like one is asked for again", async (context) => {
  const { trace, hooks } = tracer();
  const repo = gitRepository(context, flitProject("app", "1", { trace }));
  const [branch, tag] = ["a".repeat(40), "b".repeat(40)];
  const name = () => [`heads/${branch}`, `tags/${tag}`].map((ref) => repo.git("update-ref", `refs/${ref}`, "HEAD"));
  name();
  const { url } = await serveWithBackends(context);
  const cwd = scratch();
  const install = (revision, venv) =>
    unknot(cwd, "install", `app @ ${repo.url}@${revision}`, "-i", url, "--venv", venv);
  for (const revision of [repo.first, branch]) expect(await install(revision, "one")).toMatchObject({ code: 0 });
  expect(await versionOf(cwd, `${repo.url}@${tag}`)).toBe("1");

  repo.commit(flitProject("app", "2", { trace }));
  name();
  expect(await versionOf(cwd, `${repo.url}@${tag}`)).toBe("2");
  await install(branch, "one");
  expect(await python(path.join(cwd, "one"), "import app; print(app.__version__)")).toBe("2");
  expect(hooks()).toHaveLength(3);

  fs.rmSync(repo.folder, { recursive: true });
  expect(await install(repo.first, "two")).toMatchObject({ code: 0 });
  expect(hooks()).toHaveLength(3);
  expect(await install(branch, "two")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("git could not fetch"),
  });
});

test("an editable repository is checked out into the environment, never over the user's work", async (context) => {
  const repo = gitRepository(context, under("py", flitProject("app", "1", { extras: { more: ["lib"] } })));
  const { url } = await serveWithBackends(context, { lib: { 1: [] } });
  const cwd = scratch({ "in.txt": `-e "app[more] @ ${repo.url}@main#subdirectory=py"` });
  const venv = path.join(cwd, "v");
  const install = () => unknot(cwd, "install", "-r", "in.txt", "-i", url, "--venv", "v");
  expect(await install()).toMatchObject({ code: 0 });
  write(venv, { "src/app/py/app.py": "__version__ = 'mine'" });
  expect(await python(venv, "import app, lib; print(app.__version__)")).toBe("mine");
  expect((await pip(context, venv, "freeze")).stdout).toContain(`-e ${repo.url}@${repo.first}#egg=app&subdirectory=py`);

  expect(await install()).toMatchObject({ code: 0, stderr: expect.stringContaining("Nothing to install") });
  const second = repo.commit(under("py", flitProject("app", "2")));
  await install();
  expect(await python(venv, "import app; print(app.__version__)")).toBe("2");
  expect(fs.readdirSync(path.join(venv, "src"))).toEqual(["app", `app-${second.slice(0, 8)}`]);
  expect(fs.readFileSync(path.join(venv, "src/app/py/app.py"), "utf8")).toContain("mine");
});

test("git over TLS with a login, which reaches no output, record or cached checkout", async (context) => {
  const repo = gitRepository(context, flitProject("app", "1"));
  repo.git("update-server-info");
  const tls = certificate(context);
  const refuses = requiring("me:s3cr/et@word");
  const { origin } = await listen((request, response) => {
    const file = path.join(repo.folder, request.url.replace(/\?.*/, ""));
    if (!refuses(request, response))
      fs.readFile(file, (error, bytes) => response.writeHead(error ? 404 : 200).end(bytes));
  }, tls);
  const { url } = await serveWithBackends(context);
  const link = `${origin.replace("://", `://me:\${WORD}@`)}/.git`;
  const cwd = scratch({ "in.txt": `git+${link}@main` });
  const withWord = (WORD, ...words) =>
    unknotWith({ WORD }, cwd, ...words, "-r", "in.txt", "-i", url, "--cert", tls.file);
  const refused = await withWord("wrong-word", "resolve");
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining("Authentication failed") });
  expect(linesOf(await withWord("s3cr/et@word", "resolve"))).toEqual([`app @ git+${link}@${repo.first}`]);
  const installed = await withWord("s3cr/et@word", "install", "--venv", "v", "--format", "json");
  expect(await directUrlOf(path.join(cwd, "v"), "app")).toEqual({
    url: link,
    vcs_info: { vcs: "git", requested_revision: "main", commit_id: repo.first },
  });
  // The user's own helper knows the password, and an index's login on the same server is not tried.
  write(cwd, { gitconfig: '[credential]\nhelper = "!echo password=s3cr/et@word #"' });
  const helped = await unknotWith(
    { GIT_CONFIG_GLOBAL: path.join(cwd, "gitconfig") },
    cwd,
    "resolve",
    `git+${origin.replace("://", "://me@")}/.git`,
    "-i",
    origin.replace("://", "://ci:token@"),
    "--cert",
    tls.file,
  );
  expect(linesOf(helped)).toEqual([`app @ git+${origin}/.git@${repo.first}`]);
  const cached = fs
    .readdirSync(path.join(cwd, ".cache"), { recursive: true, withFileTypes: true })
    .filter((each) => each.isFile());
  const texts = [
    JSON.stringify([refused, installed]),
    ...cached.map((each) => fs.readFileSync(path.join(each.parentPath, each.name), "latin1")),
  ];
  expect(texts.filter((text) => /s3cr|wrong-word/.test(text))).toEqual([]);
});

test("a version that comes from tags follows them, and a variable does not hide the commit", async (context) => {
  const prelude = `import subprocess; open("app.py", "w").write("__version__ = %r" % subprocess.getoutput("git describe --tags"))`;
  const repo = gitRepository(context, flitProject("app", "0", { dynamic: true, prelude }));
  const { url } = await serveWithBackends(context);
  const cwd = scratch({ "in.txt": `app @ \${REPO_WITH_TOKEN}@\${AUTH_REF}` });
  const resolve = (pin) =>
    unknotWith(
      { REPO_WITH_TOKEN: repo.url, AUTH_REF: "refs/heads/main" },
      cwd,
      "resolve",
      "-r",
      "in.txt",
      pin,
      "-i",
      url,
    );
  repo.git("tag", "1");
  expect(linesOf(await resolve("app==1"))).toEqual([`app @ ${repo.url}@${repo.first}`]);
  repo.git("tag", "--annotate", "--message", "Two", "2");
  expect((await resolve("app==2")).code).toBe(0);
});

const OTHERS = {
  hg(folder, hg) {
    hg("init");
    return {
      url: fileUrl(folder),
      commit: () =>
        hg("commit", "--quiet", "--addremove", "--user", "Test", "-m", "x") + hg("log", "-r", ".", "-T", "{node}"),
    };
  },
  svn(_folder, svn, context) {
    const store = scratch();
    execFileSync(need(context, "svnadmin"), ["create", store]);
    svn("checkout", fileUrl(store), ".");
    return {
      url: fileUrl(store),
      commit: () => /\d+(?=\.$)/.exec(svn("add", "--force", ".") + svn("commit", "-m", "x"))[0],
    };
  },
  bzr(folder, bzr) {
    bzr("init");
    return { url: fileUrl(folder), commit: () => bzr("add", "-q") + bzr("commit", "-q", "-m", "x") + bzr("revno") };
  },
};

test.for(Object.keys(OTHERS))("%s gives its newest revision, or the one that is named", async (vcs, context) => {
  const folder = scratch();
  const env = { ...process.env, BRZ_EMAIL: "Test <test@example.invalid>", LC_ALL: "C" };
  const repo = OTHERS[vcs](
    folder,
    (...words) => execFileSync(need(context, vcs), words, { cwd: folder, env, encoding: "utf8", stdio: "pipe" }).trim(),
    context,
  );
  const [first, second] = ["1", "22"].map(
    (version) => write(folder, under("py", flitProject("app", version))) && repo.commit(),
  );
  const cwd = scratch();
  const at = (revision) => `${vcs}+${repo.url}${revision}#subdirectory=py`;
  expect(linesOf(await unknot(cwd, "resolve", at(""), "--no-index"))).toEqual([`app @ ${at(`@${second}`)}`]);
  expect(await versionOf(cwd, at(`@${first}`))).toBe("1");
  expect(
    (
      await unknotWith(
        { PATH: cwd },
        scratch(),
        "resolve",
        at(""),
        "--no-index",
        "--python-version",
        "3.12",
        "--python-platform",
        "linux",
      )
    ).stderr,
  ).toContain(`needs the program ${vcs}`);
});

test("a damaged checkout in the cache is fetched again", async (context) => {
  const repo = gitRepository(context, flitProject("app", "1"));
  const cwd = scratch();
  const version = () => versionOf(cwd, `${repo.url}@${repo.first}`);
  expect(await version()).toBe("1");
  const file = listTree(path.join(cwd, ".cache", "v1", "checkouts")).files.find((each) =>
    each.endsWith("pyproject.toml"),
  );
  fs.writeFileSync(file, fs.readFileSync(file, "utf8").replace('"1"', '"7"'));
  expect(await version()).toBe("1");
  expect(fs.readFileSync(file, "utf8")).not.toContain('"7"');
});

test("a repository's submodules are checked out with it", async (context) => {
  need(context, "submodules");
  const [inner, outer] = [flitProject("app", "1"), { README: "" }].map((files) => gitRepository(context, files));
  outer.git("-c", "protocol.file.allow=always", "submodule", "add", inner.folder, "inner");
  outer.commit({});
  const env = { GIT_CONFIG_COUNT: "1", GIT_CONFIG_KEY_0: "protocol.file.allow", GIT_CONFIG_VALUE_0: "always" };
  const { stdout } = await unknotWith(env, scratch(), "resolve", `${outer.url}#subdirectory=inner`, "--no-index");
  expect(linesOf({ stdout })).toEqual([`app @ ${outer.url}@${outer.git("rev-parse", "HEAD")}#subdirectory=inner`]);
});
