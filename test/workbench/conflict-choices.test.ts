// How the table of conflicts groups its rows and chooses their fixes.
import { expect, test } from "vitest";
import { groupedByBlame } from "../../renderer/conflicts/blame";
import { choose, combined, failing, NO_DECISIONS } from "../../renderer/conflicts/choices";
import { fixIdentity } from "../../shared/model";
import { resolveIn } from "../support/engine";

const edit = (to: string) => ({ edits: [{ from: "x==3", to }], rules: [], moves: [] });
const relax = (from: string) => ({ edits: [], rules: [{ kind: "relax", from, requirement: "x" }], moves: [] });
const [toTwo, toOne, relaxA, relaxB] = [edit("x==2"), edit("x==1"), relax("a"), relax("b")];
const OFFERED = [
  [toTwo, relaxA],
  [toOne, relaxB],
];
const chosen = (decisions = {}, verdictOn = () => undefined, offered = OFFERED) =>
  choose(offered, { ...NO_DECISIONS, ...decisions }, verdictOn);
const fixesOf = (choices) => choices.map(({ fix }) => fix);

test("two rows never change one line in different ways, and the latest pick stands", () => {
  expect(fixesOf(chosen())).toEqual([toTwo, relaxB]);
  expect(fixesOf(chosen({ picks: new Map([[1, fixIdentity(toOne)]]) }))).toEqual([relaxA, toOne]);
  const both = chosen({ picks: new Map([toTwo, toOne].map((fix, row) => [row, fixIdentity(fix)])) });
  expect(both[0]).toMatchObject({ isTicked: false, rival: { to: "x==1" } });
  expect(combined(both)).toEqual({ edits: toOne.edits, rules: [] });
});

test("a row passes over a fix that breaks, or that failed beside the others", () => {
  const breaks = (fix) => (fix === toTwo ? "breaks" : "clear");
  expect(fixesOf(chosen({}, breaks))).toEqual([relaxA, toOne]);
  expect(chosen({}, breaks, [[toTwo]])).toMatchObject([{ fix: toTwo, isTicked: false }]);
  const avoided = failing(chosen(), (row) => row === 0);
  expect(fixesOf(chosen({ avoided }))).toEqual([relaxA, toOne]);
  expect(fixesOf(chosen({ preference: "rules" }))).toEqual([relaxA, relaxB]);
});

test("the lowest cap is to blame, whether a package declares it or the user pins it", async () => {
  const index = { fresh: { 1: ["lib>=2,<3", "old>=2,<3"] }, old: { 1: ["lib<2"], 2: [] }, lib: { 1: [], 2: [] } };
  const { conflicts } = await resolveIn(index, ["fresh", "old==1"]);
  expect(groupedByBlame(conflicts).map(([name, rows]) => [name, rows.length])).toEqual([["old", 2]]);
});
