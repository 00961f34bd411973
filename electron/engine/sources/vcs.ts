// How each version control program is asked for one revision.
import path from "node:path";
import { UnknotError } from "../../../shared/errors";
import type { VcsType } from "../../../shared/packaging/location";
import type { Login } from "../index/credentials";
import { errorCode } from "../system/files";
import { runProgram } from "../system/programs";
import { conceal } from "../system/variables";

export interface Remote {
  vcs: VcsType;
  /** Without any login that is a secret. */
  url: string;
  revision?: string;
  login?: Login;
  /** Unknot's network settings, in git's words. */
  gitConfig: [key: string, value: string][];
  signal: AbortSignal;
}

export interface Revision {
  commit: string;
  /** Whether the checkout showed what was asked for to be that commit's id, and no branch or tag. */
  isPinned: boolean;
}

async function run({ vcs, url, login, signal }: Remote, words: string[], env = {}): Promise<string> {
  const { succeeded, stdout, log } = await runProgram(vcs, words, { env, signal }).catch((error: unknown) => {
    throw errorCode(error) === "ENOENT"
      ? new UnknotError(`${url} needs the program ${vcs}, which is not on PATH`)
      : error;
  });
  if (succeeded) return stdout.trim();
  const said = log.split(/[\r\n]+/).filter((line) => line.trim() && !/^(?:warning|hint):|^Cloning/.test(line));
  const cause = conceal(said.slice(0, 3).join(" "));
  throw new UnknotError(
    `${vcs} could not fetch ${url}: ${login?.password ? cause.replaceAll(login.password, "****") : cause}`,
  );
}

/** The login reaches git by a helper for that one origin, so it is in no argument, in no file and in no redirect. */
const GIT_HELPER = '!f() { printf "username=%s\\npassword=%s\\n" "$UNKNOT_GIT_USER" "$UNKNOT_GIT_PASSWORD"; }; f';

function git(remote: Remote, ...words: string[]): Promise<string> {
  const { login, url, gitConfig } = remote;
  const helper = login && `credential.${new URL(url).origin}.helper`;
  const config = [
    ...gitConfig,
    ...(helper
      ? [
          [helper, ""],
          [helper, GIT_HELPER],
        ]
      : []),
  ];
  const first = Number(process.env.GIT_CONFIG_COUNT) || 0;
  return run(remote, words, {
    // A hook that runs Unknot has these set for its own repository.
    ...{ GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined },
    GIT_TERMINAL_PROMPT: "0",
    UNKNOT_GIT_USER: login?.user,
    UNKNOT_GIT_PASSWORD: login?.password,
    GIT_CONFIG_COUNT: String(first + config.length),
    ...Object.fromEntries(
      config.flatMap(([key, value], i) => [
        [`GIT_CONFIG_KEY_${first + i}`, key],
        [`GIT_CONFIG_VALUE_${first + i}`, value],
      ]),
    ),
  });
}

/** The ref that a revision names on the server, if any. As in pip, a branch comes before a tag. */
export async function findGitRef(remote: Remote): Promise<{ ref: string; commit: string } | undefined> {
  const { revision = "HEAD", url } = remote;
  const listed = await git(remote, "ls-remote", "--", url, revision, `${revision}^{}`);
  const commits = new Map(
    listed.split("\n").map((line) => [line.replace(/^\S+\s+/, "").trim(), line.replace(/\s.*/s, "")]),
  );
  const ref = [`refs/heads/${revision}`, `refs/tags/${revision}`, revision].find((each) => commits.has(each));
  const commit = commits.get(`${ref}^{}`) ?? commits.get(ref ?? "");
  return ref && commit ? { ref, commit } : undefined;
}

async function checkOutGit(remote: Remote, folder: string): Promise<Revision> {
  const { url, revision = "HEAD" } = remote;
  const inside = (...words: string[]): Promise<string> => git(remote, "-C", folder, ...words);
  const named = await findGitRef(remote);
  await git(remote, "clone", "--quiet", "--no-checkout", "--filter=blob:none", "--", url, folder);
  const find = (): Promise<string | undefined> =>
    inside("rev-parse", "--verify", "--quiet", `${named?.commit ?? revision}^{commit}`).catch(() => undefined);
  // A clone brings neither a pull request's ref nor a commit that no branch leads to.
  const commit =
    (await find()) ?? (await inside("fetch", "--quiet", "origin", named?.ref ?? revision).then(find, () => undefined));
  remote.signal.throwIfAborted();
  if (!commit) throw new UnknotError(`${url} has no branch, tag or commit named ${revision}`);
  // checkout would take a commit id for a branch of that name, if there were one.
  await inside("checkout", "--quiet", "--detach", `${commit}^{commit}`);
  await inside("submodule", "--quiet", "update", "--init", "--recursive");
  return { commit, isPinned: !named && commit === revision.toLowerCase() };
}

function withLogin({ url, login }: Remote): string {
  return login
    ? Object.assign(new URL(url), {
        username: encodeURIComponent(login.user),
        password: encodeURIComponent(login.password),
      }).href
    : url;
}

async function checkOutHg(remote: Remote, folder: string): Promise<Revision> {
  const { url, revision, login } = remote;
  const auth = login
    ? Object.entries({ prefix: new URL(url).origin, username: login.user, password: login.password })
    : [];
  const hg = (...words: string[]): Promise<string> =>
    run(
      remote,
      [
        "--noninteractive",
        "--quiet",
        ...auth.flatMap(([key, value]) => ["--config", `auth.unknot.${key}=${value}`]),
        ...words,
      ],
      { HGPLAIN: "1" },
    );
  await hg("clone", ...(revision ? [`--updaterev=${revision}`] : []), "--", url, folder);
  const commit = await hg("-R", folder, "log", "-r", ".", "--template", "{node}");
  // Mercurial takes a whole id for an id, whatever names there are.
  return { commit, isPinned: commit === revision };
}

async function checkOutSvn(remote: Remote, folder: string): Promise<Revision> {
  const { url, revision, login } = remote;
  const auth = login ? ["--username", login.user, "--password", login.password, "--no-auth-cache"] : [];
  await run(remote, [
    "checkout",
    "--quiet",
    "--non-interactive",
    ...auth,
    ...(revision ? ["-r", revision] : []),
    "--",
    `${url}@`,
    folder,
  ]);
  const commit = await run(remote, ["info", "--show-item", "revision", `${folder}@`]);
  return { commit, isPinned: commit === revision };
}

async function checkOutBzr(remote: Remote, folder: string): Promise<Revision> {
  const { revision, login } = remote;
  await run(remote, ["branch", "--quiet", ...(revision ? ["-r", revision] : []), "--", withLogin(remote), folder]);
  if (login) await run(remote, ["config", "-d", folder, `parent_location=${remote.url}`]);
  // A revision's number changes when its branch is rewritten, so it never counts as an id.
  return { commit: await run(remote, ["revno", path.resolve(folder)]), isPinned: false };
}

/** Checks the revision out into a folder that does not exist yet. */
export function checkOut(remote: Remote, folder: string): Promise<Revision> {
  return { git: checkOutGit, hg: checkOutHg, svn: checkOutSvn, bzr: checkOutBzr }[remote.vcs](remote, folder);
}
