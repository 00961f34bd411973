import { type Placing, place, type Unpacking, unpack } from "./entries";

export type Task = ({ kind: "unpack" } & Unpacking) | ({ kind: "place" } & Placing);

/** What `place` gave. A failure is no error: the install then reads the wheel itself, and meets the cause there. */
export type Answer = (string | null)[] | undefined;

export async function carryOut(task: Task, goOn?: () => Promise<void> | undefined): Promise<Answer> {
  try {
    if (task.kind === "place") return place(task);
    await unpack(task, goOn);
  } catch {}
  return undefined;
}
