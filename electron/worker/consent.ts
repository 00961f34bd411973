// What the user lets each project use of theirs. The window asks; the terminal, like pip, does not.
import * as z from "zod";
import { unique } from "../../shared/collections";
import { NeedsConsent } from "../../shared/errors";
import { gatherInputs } from "../engine/inputs/gather";
import type { Inputs } from "../engine/inputs/inputs";
import { repositoryWish, wishesOf } from "../engine/inputs/wishes";
import { flagSource, type Launch } from "./launch";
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

  constructor(
    private readonly state: StateFolder,
    private readonly launch: Launch,
  ) {
    this.file = state.pathOf("consent.json");
  }

  /** For `gatherInputs`. */
  async vetting(folder: string, environment?: string): Promise<((inputs: Inputs) => void) | undefined> {
    const { trust, isolated, flags } = this.launch;
    if (trust) return undefined;
    const [allowed, own] = await Promise.all([
      this.allowed(folder),
      gatherInputs([flagSource({ flags: { index: flags.index } })], { isolated, environment }),
    ]);
    const insist = (wishes: string[]): void => {
      const unmet = wishes.filter((wish) => !allowed.includes(wish));
      if (unmet.length > 0) throw new NeedsConsent(unmet);
    };
    return (inputs) => {
      insist(wishesOf(inputs, own, folder));
      inputs.requireConsentTo = (url) => insist(repositoryWish(url));
    };
  }

  /** Null takes everything back. Returns all that is allowed now. */
  async record(folder: string, allow: string[] | null, remember = false): Promise<string[]> {
    if (allow === null || !remember)
      this.forNow.set(folder, allow ? [...(this.forNow.get(folder) ?? []), ...allow] : []);
    if (allow === null || remember) {
      await this.state.inTurn(async () => {
        const all = await this.stored();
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

  private async allowed(folder: string): Promise<string[]> {
    const remembered = (await this.stored()).find((each) => each.folder === folder)?.allowed ?? [];
    return unique([...remembered, ...(this.forNow.get(folder) ?? [])]);
  }

  private async stored(): Promise<z.infer<typeof storedSchema>["projects"]> {
    return (await this.state.read(this.file, storedSchema))?.projects ?? [];
  }
}
