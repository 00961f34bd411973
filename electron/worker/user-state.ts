// What the window remembers from one run to the next: recent projects, its arrangement, unsaved edits, and
// whether it may fetch the advisories.
import { createHash } from "node:crypto";
import { rm } from "node:fs/promises";
import * as z from "zod";
import { isSame } from "../../shared/model";
import type { Opened, Welcome } from "../../shared/protocol/api";
import {
  type Arrangement,
  arrangementSchema,
  type Draft,
  draftSchema,
  type Source,
  sourceSchema,
} from "../../shared/protocol/schemas";
import { withoutSecrets, withSecretsOf } from "../../shared/text";
import type { Identity } from "../engine/operations";
import { readJson, statOf } from "../engine/system";
import type { StateFolder } from "./state-folder";

const FORMAT = 1;
const MAX_RECENT = 12;

const stateSchema = z.object({
  format: z.literal(FORMAT),
  recent: z.array(z.object({ source: sourceSchema, name: z.string() })),
  arrangement: arrangementSchema,
  fetchesAdvisories: z.boolean().optional(),
});
type State = z.infer<typeof stateSchema>;

const unsavedSchema = z.object({
  format: z.literal(FORMAT),
  draft: draftSchema,
  saved: draftSchema,
  lostSecrets: z.boolean().optional(),
});

export class UserState {
  /** The answer about advisories, while it could not be stored. */
  private unstored?: boolean;

  constructor(private readonly folder: StateFolder) {}

  /** `recordOf` says under what the unsaved edits of a source are kept. */
  overview(recordOf: (source: Source) => Promise<Identity>): Promise<Pick<Welcome, "recent" | "arrangement">> {
    return this.folder.inTurn(async () => {
      const { recent, arrangement } = this.readState();
      const entries = recent.map(async ({ source, name }) => {
        const isUnsaved = await exists(this.unsavedFile(await recordOf(source).catch(() => source)));
        const place = "path" in source ? source.path : "never saved";
        return ("path" in source ? await exists(source.path) : isUnsaved) ? [{ source, name, place, isUnsaved }] : [];
      });
      return { recent: (await Promise.all(entries)).flat(), arrangement };
    });
  }

  arrange(arrangement: Arrangement): Promise<void> {
    return this.change((state) => ({ ...state, arrangement }));
  }

  /** Read each time, so that an answer that is taken back in another window counts here too. */
  get fetchesAdvisories(): boolean {
    return this.unstored ?? this.readState().fetchesAdvisories ?? false;
  }

  async allowAdvisories(fetchesAdvisories: boolean): Promise<void> {
    this.unstored = fetchesAdvisories;
    await this.change((state) => ({ ...state, fetchesAdvisories }));
    if (this.readState().fetchesAdvisories === this.unstored) this.unstored = undefined;
  }

  opened(source: Source, name: string): Promise<void> {
    return this.change(async (state) => {
      const others = state.recent.filter((each) => !isSame(each.source, source));
      const isUnsaved = await Promise.all(others.map((each) => exists(this.unsavedFile(each.source))));
      // The list is the only way back to unsaved work that has no file.
      const kept = others.filter((each, i) => isUnsaved[i] || (i < MAX_RECENT - 1 && "path" in each.source));
      return { ...state, recent: [{ source, name }, ...kept] };
    });
  }

  forget(source: Source): Promise<void> {
    return this.change((state) => ({ ...state, recent: state.recent.filter((each) => !isSame(each.source, source)) }));
  }

  /** With nothing unsaved, removes the record. It never holds a credential. */
  keep(identity: Identity, draft: Draft, saved: Draft): Promise<void> {
    if (isSame(draft, saved)) return this.drop(identity);
    const wordsOf = (each: Draft): string[] => JSON.stringify(each).split(/\\[nr]|[\s"]/);
    const known = new Set(wordsOf(saved));
    const lostSecrets = wordsOf(draft).some((word) => !known.has(word) && withoutSecrets(word) !== word);
    return this.folder.inTurn(() =>
      this.folder.write(this.unsavedFile(identity), { format: FORMAT, draft, saved, lostSecrets }),
    );
  }

  drop(identity: Identity): Promise<void> {
    return this.folder.inTurn(() => rm(this.unsavedFile(identity), { force: true }));
  }

  /** Lines that lost their credentials get them back from the files as they are now. */
  async recover(identity: Identity, current: Draft): Promise<Opened["recovered"]> {
    const kept = await this.folder.inTurn(async () => readJson(this.unsavedFile(identity), unsavedSchema));
    const restore = (draft: Draft): Draft => {
      const texts = Object.entries(draft.files ?? {}).map(([file, text]) => [
        file,
        withSecretsOf(current.files?.[file] ?? "", text),
      ]);
      return { ...draft, files: draft.files && Object.fromEntries(texts) };
    };
    return kept && { draft: restore(kept.draft), saved: restore(kept.saved), lostSecrets: kept.lostSecrets };
  }

  private unsavedFile(identity: Identity): string {
    const key =
      typeof identity === "string"
        ? identity
        : `${identity.kind} ${"path" in identity ? identity.path : "id" in identity ? identity.id : ""}`;
    return this.folder.pathOf("unsaved", `${createHash("sha256").update(key).digest("hex").slice(0, 32)}.json`);
  }

  private readState(): State {
    const stored = readJson(this.folder.pathOf("window.json"), stateSchema);
    return stored ?? { format: FORMAT, recent: [], arrangement: {} };
  }

  /** A folder that cannot be written costs only these conveniences. */
  private change(update: (state: State) => State | Promise<State>): Promise<void> {
    return this.folder
      .inTurn(async () => this.folder.write(this.folder.pathOf("window.json"), await update(this.readState())))
      .catch(() => {});
  }
}

function exists(file: string): Promise<boolean> {
  return statOf(file).then(Boolean, () => false);
}
