import { createHash } from "node:crypto";
import { mkdir } from "node:fs/promises";
import path from "node:path";
import * as z from "zod";
import { present } from "../../../shared/collections";
import { UnreachableError } from "../../../shared/errors";
import { formatLocation, type Location, resolveUrl, sourceKey } from "../../../shared/packaging/location";
import { withoutCredentials, withoutLogin } from "../../../shared/text";
import type { IndexClient } from "../index/client";
import { loginIn } from "../index/credentials";
import { renamePatiently, statOf } from "../system/files";
import { withTemporaryFolder } from "../system/programs";
import { checkOut, findGitRef, type Remote, type Revision } from "./vcs";

export interface Checkout {
  commit: string;
  /** In the cache. It is only read, or copied. */
  folder: string;
}

const revisionSchema = z.object({ commit: z.string(), isPinned: z.boolean() });

/** The revision is a part of the key, since the tag that a commit is checked out by may decide its version. */
function keyOf({ vcs, url, revision }: Location): string {
  return sourceKey(formatLocation({ vcs, url, revision, hashes: {} }));
}

/** Revisions of repositories, kept in the cache. */
export class Checkouts {
  private readonly folder: string;
  /** Branches that have been looked up, so that an edit in the window does not ask again. */
  private readonly current = new Set<string>();

  constructor(private readonly client: IndexClient) {
    this.folder = path.join(client.disk.root, "checkouts");
  }

  forgetBranches(): void {
    this.current.clear();
  }

  /** With `commit`, what the revision was when it was resolved. `announce` is called if the server has to be asked. */
  async get(location: Location, signal: AbortSignal, announce: () => void, commit?: string): Promise<Checkout> {
    const key = keyOf(location);
    const { disk, http } = this.client;
    const recorded = disk.read("metadata", `revision ${key}`);
    const last = recorded && revisionSchema.parse(JSON.parse(recorded.toString()));
    const isRemote = !location.url.startsWith("file:");
    const isSettled = last?.isPinned || this.current.has(key) || (http.offline && isRemote);
    const known = await this.stored(key, commit ?? (isSettled ? last?.commit : undefined));
    if (known) return known;
    if (http.offline && isRemote) throw new UnreachableError(`${key}: not in the cache, and Unknot is offline`);

    announce();
    const remote = this.remoteOf({ ...location, revision: commit ?? location.revision }, signal);
    const tip = location.vcs === "git" && last && !commit ? await findGitRef(remote) : undefined;
    const revision =
      tip && (await this.stored(key, tip.commit))
        ? { commit: tip.commit, isPinned: false }
        : await this.fetch(key, remote);
    if (!commit) {
      disk.write("metadata", `revision ${key}`, Buffer.from(JSON.stringify(revision)));
      this.current.add(key);
    }
    return { commit: revision.commit, folder: this.folderOf(key, revision.commit) };
  }

  private folderOf(key: string, commit: string): string {
    return path.join(this.folder, createHash("sha256").update(`${key} ${commit}`).digest("hex").slice(0, 24));
  }

  private async stored(key: string, commit: string | undefined): Promise<Checkout | undefined> {
    const folder = commit && this.folderOf(key, commit);
    return folder && (await statOf(folder)) ? { commit, folder } : undefined;
  }

  private async fetch(key: string, remote: Remote): Promise<Revision> {
    await mkdir(this.folder, { recursive: true });
    return withTemporaryFolder(async (work) => {
      const fresh = path.join(work, "new");
      const revision = await checkOut(remote, fresh);
      await renamePatiently(fresh, this.folderOf(key, revision.commit)).catch(async (error: unknown) => {
        if (!(await this.stored(key, revision.commit))) throw error;
      });
      return revision;
    }, this.folder);
  }

  private remoteOf({ vcs, url, revision }: Location, signal: AbortSignal): Remote {
    const { routes, credentials } = this.client.http;
    const web = /^https?:/.test(url) ? resolveUrl(url) : undefined;
    const { cert, clientCert, proxy } = routes.settings;
    const settings = web && {
      sslCAInfo: cert,
      sslCert: clientCert,
      proxy: proxy && routes.proxyFor(web)?.href,
      sslVerify: routes.isTrusted(web) ? "false" : undefined,
    };
    const login = web && (loginIn(web) ?? credentials.for(web));
    return {
      vcs: present(vcs),
      // These two keep their prefix over ssh.
      url: web
        ? withoutLogin(url)
        : withoutCredentials(url).replace(/^(?=ssh:)/, vcs === "svn" || vcs === "bzr" ? `${vcs}+` : ""),
      revision,
      login,
      gitConfig: Object.entries(settings ?? {}).flatMap(([name, value]) =>
        value ? [[`http.${web?.origin}.${name}`, value]] : [],
      ),
      signal,
    };
  }
}
