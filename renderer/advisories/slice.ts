import { messageOf } from "../../shared/errors";
import { newWarnings } from "../../shared/model";
import type { Advised } from "../../shared/protocol/api";
import type { Params, Question } from "../../shared/protocol/schemas";
import { call } from "../backend/connection";
import { Runner } from "../backend/runner";
import type { Slice } from "../store/state";

export interface AdvisorySlice {
  /** The last answer. It stays on show while the next is awaited, so `question` says what it is about. */
  advised?: Advised & { question: Question };
  /** Absent until the data has been fetched for this project, or found fresh. */
  fetching?: { isRunning?: boolean; trouble?: string };
  /** From the copy that is at hand. */
  readAdvisories(): Promise<void>;
  stopReadingAdvisories(): void;
  /** An edit does not call this off, since the download would start again. */
  fetchAdvisories(when: "daily" | "now"): Promise<void>;
  stopFetchingAdvisories(): void;
  /** Records whether OSV's data may be fetched, and acts on that. */
  allowAdvisories(allow: boolean): Promise<void>;
}

export const NO_ADVISORIES = { advised: undefined, fetching: undefined };

export const createAdvisorySlice: Slice<AdvisorySlice> = (set, get) => {
  const reading = new Runner();
  const downloading = new Runner();
  return {
    async readAdvisories() {
      const { question } = get();
      if (!question) return;
      const signal = reading.start();
      const answer = await askFor(question, signal);
      if (signal.aborted) return;
      set({ advised: { ...answer, question } });
      const { advised, fetching, offline, project } = get();
      if (advised?.leave && !fetching && !offline && project?.kind !== "sample") get().fetchAdvisories("daily");
    },
    stopReadingAdvisories: () => reading.cancel(),

    async fetchAdvisories(fetch) {
      const { question } = get();
      if (!question) return;
      const signal = downloading.start();
      set({ fetching: { isRunning: true } });
      const fetched = await askFor({ ...question, fetch }, signal);
      if (signal.aborted) return;
      if (get().status.kind === "idle") await get().readAdvisories();
      // What only the fetch warns of, as when an old copy had to do.
      const usual = get().advised?.report;
      const [warning] = fetched.report && usual ? newWarnings(usual, fetched.report) : [];
      const isOfData = warning?.kind === "advisories" && get().advised?.question === question;
      if (!signal.aborted) set({ fetching: { trouble: fetched.error ?? (isOfData ? warning.text : undefined) } });
    },

    stopFetchingAdvisories() {
      downloading.cancel();
      set({ fetching: {} });
    },

    allowAdvisories: (allow) =>
      get().attempt(async () => {
        get().stopFetchingAdvisories();
        await call("allowAdvisories", allow);
        await (allow ? get().fetchAdvisories("now") : get().readAdvisories());
      }),
  };
};

function askFor(params: Params["advisories"], signal: AbortSignal): Promise<Advised> {
  return call("advisories", params, { signal }).catch((error: unknown) => ({ error: messageOf(error) }));
}
