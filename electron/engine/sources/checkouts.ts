import { createHash } from "node:crypto";
import { readFileSync, readlinkSync } from "node:fs";
import { mkdir, readFile, rm } from "node:fs/promises";
import path from "node:path";
import * as z from "zod";
import { present } from "../../../shared/collections";
import { UnreachableError } from "../../../shared/errors";
import { formatLocation, type Location, resolveUrl, sourceKey } from "../../../shared/packaging";
import { withoutCredentials, withoutLogin } from "../../../shared/text";
import { type IndexClient, loginIn } from "../index";
import {
  attempt,
  listTree,
  relativeName,
  renamePatiently,
  statOf,
  withTemporaryFolder,
  writeAtomically,
} from "../system";
import { checkOut, type Remote, readGitRefs } from "./vcs";

export interface Checkout {
  commit: string;
  /** In the cache. It is only read, or copied. */
  folder: string;
}

/** Tags count, since a project may take its version from them. */
const revisionSchema = z.object({ commit: z.string(), isPinned: z.boolean(), tags: z.string().optional() });
type Revision = z.infer<typeof revisionSchema>;

function keyOf({ vcs, url, revision }: Location): string {
  return sourceKey(formatLocation({ vcs, url, revision, hashes: {} }));
}

/** Of a checkout's own files, by name and content. Those of its version control program change when they are read. */
function stampOf(folder: string): string {
  const hash = createHash("sha256");
  for (const name of listTree(folder)
    .files.map((file) => relativeName(folder, file))
    .sort()) {
    const file = path.join(folder, name);
    if (!/(?:^|\/)\.(?:git|hg|svn|bzr)\//.test(name))
      hash.update(`${name}\0`).update(attempt(() => readlinkSync(file)) ?? attempt(() => readFileSync(file)) ?? "");
  }
  return hash.digest("hex");
}

/** Revisions of repositories, kept in the cache. */
export class Checkouts {
  private readonly folder: string;
  /** Branches that have been looked up, so that an edit in the window does not ask again. */
  private readonly current = new Set<string>();
  /** Folders that have been found undamaged. */
  private readonly sound = new Set<string>();

  constructor(private readonly client: IndexClient) {
    this.folder = client.disk.folderOf("checkouts");
  }

  forgetBranches(): void {
    this.current.clear();
    this.sound.clear();
  }

  /** `announce` is called if the server has to be asked. */
  async get(location: Location, signal: AbortSignal, announce: () => void): Promise<Checkout> {
    const key = keyOf(location);
    const { disk, http } = this.client;
    const recorded = disk.read("source", `revision ${key}`);
    let revision = recorded && revisionSchema.parse(JSON.parse(recorded.toString()));
    const isUnreachable = http.offline && !location.url.startsWith("file:");
    const isCurrent = revision?.isPinned || this.current.has(key) || isUnreachable;
    if (!revision || !isCurrent || !(await this.has(key, revision))) {
      if (isUnreachable) throw new UnreachableError(`${key}: not in the cache, and Unknot is offline`);
      announce();
      revision = await this.update(key, this.remoteOf(location, signal));
      disk.write("source", `revision ${key}`, Buffer.from(JSON.stringify(revision)));
      this.current.add(key);
    }
    return { commit: revision.commit, folder: this.folderOf(key, revision) };
  }

  private folderOf(key: string, { commit, tags }: Revision): string {
    return path.join(this.folder, createHash("sha256").update(`${key} ${commit} ${tags}`).digest("hex").slice(0, 24));
  }

  private async has(key: string, revision: Revision): Promise<boolean> {
    const folder = this.folderOf(key, revision);
    if (!(await statOf(folder))) return false;
    if (this.sound.has(folder) || (await readFile(`${folder}.stamp`, "utf8").catch(() => "")) === stampOf(folder)) {
      this.sound.add(folder);
      return true;
    }
    await rm(folder, { recursive: true, force: true, maxRetries: 3 });
    return false;
  }

  private async update(key: string, remote: Remote): Promise<Revision> {
    const refs = remote.vcs === "git" ? await readGitRefs(remote) : undefined;
    const tip = refs?.named && { commit: refs.named.commit, isPinned: false, tags: refs.tags };
    if (tip && (await this.has(key, tip))) return tip;
    await mkdir(this.folder, { recursive: true });
    return withTemporaryFolder(async (work) => {
      const fresh = path.join(work, "new");
      const revision = { ...(await checkOut(remote, fresh, refs)), tags: refs?.tags };
      if (await this.has(key, revision)) return revision;
      await writeAtomically(`${this.folderOf(key, revision)}.stamp`, stampOf(fresh));
      await renamePatiently(fresh, this.folderOf(key, revision)).catch(async (error: unknown) => {
        if (!(await this.has(key, revision))) throw error;
      });
      return revision;
    }, this.folder);
  }

  private remoteOf({ vcs, url, revision }: Location, signal: AbortSignal): Remote {
    const { routes, credentials } = this.client.http;
    const web = /^https?:/.test(url) ? resolveUrl(url) : undefined;
    // An index's login is not used, even on the same server: a token for packages seldom opens repositories.
    const login = web && credentials.completed(loginIn(web), web.hostname);
    return {
      vcs: present(vcs),
      // svn and bzr need their own prefix on an ssh URL.
      url: web
        ? withoutLogin(url)
        : withoutCredentials(url).replace(/^(?=ssh:)/, vcs === "svn" || vcs === "bzr" ? `${vcs}+` : ""),
      revision,
      login,
      network: web ? { ...routes.settings, isTrusted: routes.isTrusted(web) } : {},
      signal,
    };
  }
}
