import type { Verdict, Verification, VerifiedPackage } from "../../shared/model";
import { count } from "../../shared/text";

export function having(verdict: Verdict, { packages }: Verification): VerifiedPackage[] {
  return packages.filter((each) => each.verdict === verdict);
}

/** "1 of 9 packages breaks. 2 are suspect." */
export function summaryOf(verification: Verification): string {
  const tally = (verdict: Verdict): number => having(verdict, verification).length;
  const [breaks, suspect, unread] = [tally("breaks"), tally("suspect"), tally("unread")];
  const { length } = verification.packages;
  const sentences = [
    breaks > 0 && `${breaks} of ${count(length, "package")} ${breaks === 1 ? "breaks" : "break"}.`,
    breaks === 0 && unread < length && `No break was found in ${count(length - unread, "package")}.`,
    suspect > 0 && `${count(suspect, "is", "are")} suspect.`,
    unread > 0 && `${unread} could not be read.`,
  ];
  return sentences.filter(Boolean).join(" ") || "There are no packages to read.";
}
