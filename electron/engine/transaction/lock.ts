// Whoever wants the lock leaves a ticket in the store, and has the lock if no other live ticket is there.
// No two tickets have the same name, so anyone can remove a dead one without a race.

import { createHash, randomBytes } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { hostname } from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { UnknotError } from "../../../shared/errors";
import type { CallOptions } from "../../../shared/protocol/api";
import { attempt, errorCode, hasProcess, missingFolders, removeIfEmpty } from "../system";
import { namesIn, type Store, TICKET_PREFIX } from "./store";

const POLL_MS = 100;
const HEARTBEAT_MS = 2000;
/** Counted in polls, so that neither a laptop's sleep nor another machine's clock makes a holder look dead. */
const SILENT_POLLS = 30_000 / POLL_MS;

export class LockLost extends UnknotError {}

export interface Lock {
  /** Throws once another Unknot has taken this one for dead. */
  requireHeld(): void;
  /** Also removes the store, and the folders made for it, if nothing else is in them. */
  release(): void;
}

/** Identifies the host and its PID namespace, within which ids can be compared. Containers may share a host name. */
function machine(): string {
  const namespace = attempt(() => readlinkSync("/proc/self/ns/pid"));
  return createHash("sha256").update(`${hostname()} ${namespace}`).digest("hex").slice(0, 8);
}

/** On Linux: a process's start time, which tells it from a later one with the same id, or "ended" for a zombie. */
function startOf(pid: number): string | undefined {
  const fields = attempt(() => readFileSync(`/proc/${pid}/stat`, "latin1").replace(/.*\) /s, "").split(" "));
  return fields?.[0] === "Z" ? "ended" : fields?.[19];
}

/** Whether the ticket's process is alive. Undefined where only its heartbeat can tell. */
function isRunning(ticket: string): boolean | undefined {
  const [where, id, started] = ticket.slice(TICKET_PREFIX.length).split("-");
  const pid = Number(id);
  if (where !== machine() || !(pid > 0)) return undefined;
  if (!hasProcess(pid)) return false;
  const start = startOf(pid);
  return start === undefined ? undefined : start === started;
}

/** Returns a function that polls the other tickets. It gives the dead too, which must stay until ours is in place. */
function ticketPoller(store: Store, own: string): () => { live: string[]; dead: string[] } {
  const heard = new Map<string, { beat?: number; silentPolls: number }>();
  function isBeating(ticket: string): boolean {
    const beat = attempt(() => statSync(path.join(store.folder, ticket)).mtimeMs);
    const last = heard.get(ticket);
    const silentPolls = last && last.beat === beat ? last.silentPolls + 1 : 0;
    heard.set(ticket, { beat, silentPolls });
    return silentPolls < SILENT_POLLS;
  }
  return () => {
    const tickets = (namesIn(store) ?? []).filter((name) => name.startsWith(TICKET_PREFIX) && name !== own);
    const live = tickets.filter((ticket) => isRunning(ticket) ?? isBeating(ticket));
    return { live, dead: tickets.filter((ticket) => !live.includes(ticket)) };
  };
}

/** Waits for its turn. Gives up, with undefined, when another has the lock and `isWorthWaiting` says no. */
export async function acquireLock(
  store: Store,
  { signal, onProgress }: CallOptions,
  isWorthWaiting = (): boolean => true,
): Promise<Lock | undefined> {
  const name = TICKET_PREFIX + [machine(), process.pid, startOf(process.pid), randomBytes(4).toString("hex")].join("-");
  const ticket = path.join(store.folder, name);
  const pollOthers = ticketPoller(store, name);
  const made = await missingFolders(path.dirname(store.folder));
  let misses = 0;
  for (let hasSaid = false; ; await sleep(POLL_MS * (0.5 + Math.random()), undefined, { signal })) {
    const [holder] = pollOthers().live;
    if (holder) {
      if (!isWorthWaiting()) return undefined;
      const current = `Waiting for another Unknot (process ${holder.split("-")[2]}) to finish with ${store.root}`;
      if (!hasSaid) onProgress?.({ phase: "waiting", current });
      hasSaid = true;
      continue;
    }
    try {
      mkdirSync(store.folder, { recursive: true });
      writeFileSync(ticket, "");
    } catch (error) {
      // The last holder may have just removed the empty store.
      if (errorCode(error) === "ENOENT" && ++misses < 5) continue;
      removeIfEmpty([...made, store.folder]);
      throw error;
    }
    const { live, dead } = pollOthers();
    if (live.length === 0) {
      for (const each of dead) attempt(() => rmSync(path.join(store.folder, each)));
      return hold(ticket, [...made, store.folder]);
    }
    rmSync(ticket, { force: true, maxRetries: 3 });
  }
}

function hold(ticket: string, folders: readonly string[]): Lock {
  const heartbeat = setInterval(() => attempt(() => utimesSync(ticket, new Date(), new Date())), HEARTBEAT_MS).unref();
  return {
    requireHeld() {
      if (!existsSync(ticket))
        throw new LockLost("this Unknot stood still for so long that another has taken its lock");
    },
    release() {
      clearInterval(heartbeat);
      attempt(() => rmSync(ticket, { force: true, maxRetries: 3 }));
      removeIfEmpty(folders);
    },
  };
}
