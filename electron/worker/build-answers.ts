// Whether the user lets a source's own code be run. The window asks; the terminal, like pip, does not.
import * as z from "zod";
import { isSame } from "../../shared/model";
import type { BuildAnswer, Source } from "../../shared/protocol/schemas";
import { readJson } from "../engine/system";
import type { StateFolder } from "./state-folder";

const FORMAT = 1;
const storedSchema = z.object({
  format: z.literal(FORMAT),
  answers: z.array(z.object({ subject: z.string(), allow: z.boolean() })),
});

export class BuildAnswers {
  private readonly file: string;
  /** Those that are not to be remembered. Undefined stands for all that the open project needs. */
  private readonly forNow = new Map<string | undefined, boolean>();
  private source?: Source;

  constructor(private readonly folder: StateFolder) {
    this.file = folder.pathOf("builds.json");
  }

  /** An answer that was not to be remembered lasts as long as its project is the one that is open. */
  turnTo(source: Source): void {
    if (!isSame(source, this.source)) this.forNow.clear();
    this.source = source;
  }

  list(): BuildAnswer[] {
    const remembered = [...this.remembered()].map(([subject, allow]) => ({ subject, allow, remember: true }));
    return [...[...this.forNow].map(([subject, allow]) => ({ subject, allow })), ...remembered];
  }

  /** Undefined if the user has not been asked. */
  answerFor(subject: string): boolean | undefined {
    return this.forNow.get(subject) ?? this.remembered().get(subject) ?? this.forNow.get(undefined);
  }

  record({ subject, allow, remember }: BuildAnswer): Promise<void> {
    const isStored = subject !== undefined && remember;
    if (allow === null || isStored) this.forNow.delete(subject);
    else this.forNow.set(subject, allow);
    if (!isStored) return Promise.resolve();
    return this.folder.inTurn(async () => {
      const others = [...this.remembered()]
        .filter(([each]) => each !== subject)
        .map(([each, answer]) => ({ subject: each, allow: answer }));
      const answers = allow === null ? others : [...others, { subject, allow }];
      await this.folder.write(this.file, { format: FORMAT, answers });
    });
  }

  private remembered(): Map<string, boolean> {
    return new Map(readJson(this.file, storedSchema)?.answers.map(({ subject, allow }) => [subject, allow]));
  }
}
