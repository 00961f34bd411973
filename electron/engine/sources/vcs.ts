// How each version control program is asked for one revision.
import { createHash } from "node:crypto";
import path from "node:path";
import { messageOf, UnknotError } from "../../../shared/errors";
import { resolveUrl, type VcsType } from "../../../shared/packaging";
import type { Login } from "../index";
import { conceal, errorCode, runProgram, statOf } from "../system";

export interface Remote {
  vcs: VcsType;
  /** Without any login that is a secret. */
  url: string;
  revision?: string;
  login?: Login;
  /** Unknot's own network settings, which git is given too. */
  network: { cert?: string; clientCert?: string; proxy?: string; isTrusted?: boolean };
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

async function git(remote: Remote, ...words: string[]): Promise<string> {
  const { login, url, network } = remote;
  const { cert, clientCert, proxy, isTrusted } = network;
  const origin = resolveUrl(url)?.origin;
  const config = [
    login?.password && [`credential.${origin}.helper=`, `credential.${origin}.helper=${GIT_HELPER}`],
    clientCert && `http.${origin}.sslCert=${clientCert}`,
    isTrusted && `http.${origin}.sslVerify=false`,
  ].flatMap((setting) => setting || []);
  const env = {
    // A hook that runs Unknot has these set for its own repository.
    ...{ GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined },
    ...(proxy && { http_proxy: proxy, https_proxy: proxy }),
    GIT_TERMINAL_PROMPT: "0",
    UNKNOT_GIT_USER: login?.user,
    UNKNOT_GIT_PASSWORD: login?.password,
  };
  const attempt = (more = {}): Promise<string> =>
    run(remote, [...config.flatMap((setting) => ["-c", setting]), ...words], { ...env, ...more });
  return attempt().catch((error: unknown) => {
    // Tries again with --cert. It would replace git's own authorities, so it is not used at first.
    if (cert && /certificate/i.test(messageOf(error))) return attempt({ GIT_SSL_CAINFO: cert });
    throw error;
  });
}

/** A user with no password is left to git, whose own helpers may know the rest. */
function gitUrl(remote: Remote): string {
  return remote.login?.password ? remote.url : withLogin(remote);
}

export interface GitRefs {
  /** What the revision names on the server, if anything. */
  named?: { ref: string; commit: string };
  /** Changes when any tag does. */
  tags: string;
}

/** As in pip, a branch comes before a tag of the same name. */
export async function readGitRefs(remote: Remote): Promise<GitRefs> {
  const { revision = "HEAD" } = remote;
  const lines = (await git(remote, "ls-remote", "--", gitUrl(remote), revision, "refs/tags/*")).split("\n");
  const commits = new Map(lines.map((line) => [line.replace(/^\S+\s+/, "").trim(), line.replace(/\s.*/s, "")]));
  const ref = [`refs/heads/${revision}`, `refs/tags/${revision}`, revision].find((each) => commits.has(each));
  const commit = commits.get(`${ref}^{}`) ?? commits.get(ref ?? "");
  const tags = createHash("sha256")
    .update(lines.filter((line) => line.includes("refs/tags/")).join())
    .digest("hex");
  return { named: ref && commit ? { ref, commit } : undefined, tags };
}

async function checkOutGit(remote: Remote, folder: string, named: GitRefs["named"]): Promise<Revision> {
  const { url, revision = "HEAD" } = remote;
  const inside = (...words: string[]): Promise<string> => git(remote, "-C", folder, ...words);
  await git(remote, "clone", "--quiet", "--no-checkout", "--filter=blob:none", "--", gitUrl(remote), folder);
  const find = (): Promise<string | undefined> =>
    inside("rev-parse", "--verify", "--quiet", `${named?.commit ?? revision}^{commit}`).catch(() => undefined);
  // A clone brings neither a pull request's ref nor a commit that no branch leads to.
  const commit =
    (await find()) ?? (await inside("fetch", "--quiet", "origin", named?.ref ?? revision).then(find, () => undefined));
  remote.signal.throwIfAborted();
  if (!commit) throw new UnknotError(`${url} has no branch, tag or commit named ${revision}`);
  // checkout would take a commit id for a branch of that name, if there were one.
  await inside("checkout", "--quiet", "--detach", `${commit}^{commit}`);
  // git submodule is a slow shell script, and needs more programs than git.
  if (await statOf(path.join(folder, ".gitmodules")))
    await inside("submodule", "--quiet", "update", "--init", "--recursive");
  await inside("remote", "set-url", "origin", url);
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
  const auth = login ? { prefix: new URL(url).origin, username: login.user, password: login.password } : {};
  const config = Object.entries(auth).flatMap(([key, value]) => ["--config", `auth.unknot.${key}=${value}`]);
  const hg = (...words: string[]): Promise<string> =>
    run(remote, ["--noninteractive", "--quiet", ...config, ...words], { HGPLAIN: "1" });
  await hg("clone", ...(revision ? [`--updaterev=${revision}`] : []), "--", url, folder);
  const commit = await hg("-R", folder, "log", "-r", ".", "--template", "{node}");
  // Mercurial takes a whole id for an id, whatever names there are.
  return { commit, isPinned: commit === revision };
}

async function checkOutSvn(remote: Remote, folder: string): Promise<Revision> {
  const { url, revision, login } = remote;
  const auth = login ? ["--username", login.user, "--password", login.password, "--no-auth-cache"] : [];
  const at = revision ? ["-r", revision] : [];
  await run(remote, ["checkout", "--quiet", "--non-interactive", ...auth, ...at, "--", `${url}@`, folder]);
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
export function checkOut(remote: Remote, folder: string, refs?: GitRefs): Promise<Revision> {
  const byVcs = { git: checkOutGit, hg: checkOutHg, svn: checkOutSvn, bzr: checkOutBzr };
  return byVcs[remote.vcs](remote, folder, refs?.named);
}
