// What the user lets each project use of theirs. The window asks; the terminal, like pip, does not.
import * as z from "zod";
import { unique } from "../../shared/collections";
import { readJson } from "../engine/system";
import type { StateFolder } from "./state-folder";

const FORMAT = 1;
const storedSchema = z.object({
  format: z.literal(FORMAT),
  projects: z.array(z.object({ folder: z.string(), allowed: z.array(z.string()) })),
});

/** A project is known by its folder. When it comes to want something more, the user is asked again. */
export class Consent {
  private readonly file: string;
  /** What is not to be remembered. */
  private readonly forNow = new Map<string, string[]>();

  constructor(private readonly state: StateFolder) {
    this.file = state.pathOf("consent.json");
  }

  /** Null takes everything back. Returns all that is allowed now. */
  async record(folder: string, allow: string[] | null, remember = false): Promise<string[]> {
    if (allow === null || !remember)
      this.forNow.set(folder, allow ? [...(this.forNow.get(folder) ?? []), ...allow] : []);
    if (allow === null || remember) {
      await this.state.inTurn(async () => {
        const all = this.stored();
        const allowed = allow ? unique([...(all.find((each) => each.folder === folder)?.allowed ?? []), ...allow]) : [];
        const others = all.filter((each) => each.folder !== folder);
        await this.state.write(this.file, {
          format: FORMAT,
          projects: allowed.length ? [...others, { folder, allowed }] : others,
        });
      });
    }
    return this.allowed(folder);
  }

  allowed(folder: string): string[] {
    const remembered = this.stored().find((each) => each.folder === folder)?.allowed ?? [];
    return unique([...remembered, ...(this.forNow.get(folder) ?? [])]);
  }

  private stored(): z.infer<typeof storedSchema>["projects"] {
    return readJson(this.file, storedSchema)?.projects ?? [];
  }
}
