// The one place where the window may fetch advisories. Every other call makes do with the copy that is at hand.
import { isCancellation } from "../../shared/errors";
import type { Advised } from "../../shared/protocol/api";
import type { Params } from "../../shared/protocol/schemas";
import { withoutSecrets } from "../../shared/text";
import { advisoryAddress, askAdvisories, type OpenProject } from "../engine/operations";
import { conceal, describeError } from "../engine/system";

export const AT_HAND = { fetchAdvisories: "never" } as const;

export async function adviseForPage(
  project: OpenProject,
  { fetch, isAgreed, signal }: Pick<Params["advisories"], "fetch"> & { isAgreed: boolean; signal?: AbortSignal },
): Promise<Advised> {
  const { location: address, isNamed } = advisoryAddress(project.launch.advisories);
  const leave = isNamed ? "named" : isAgreed && address ? "agreed" : undefined;
  const terms = { address: address && withoutSecrets(address), leave } as const;
  const mayFetch = leave && fetch && !project.recording;
  const fetchAdvisories = !mayFetch ? "never" : fetch === "now" ? "now" : undefined;
  try {
    return { ...terms, report: await askAdvisories(project, { signal, fetchAdvisories }) };
  } catch (error) {
    if (isCancellation(error)) throw error;
    return { ...terms, error: conceal(describeError(error)) };
  }
}
