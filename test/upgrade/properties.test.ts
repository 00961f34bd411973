// Plans on small random indexes, against a judge that tries every combination.
import fc from "fast-check";
import { expect, test } from "vitest";
import { smallestHittingSet } from "../../electron/engine/resolve";
import { parseGoals, upgrade } from "../../electron/engine/upgrade";
import { describedTarget, parseMetadata, parseRequirement, parseVersion } from "../../shared/packaging";
import { reach, toText } from "../support/brute-force";
import { inputsOf, LINUX_312 } from "../support/engine";
import { metadataOf } from "../support/wheels";

const NAMES = ["a", "b", "c", "d", "e"];
const VERSIONS = [1, 2, 3, 4];
const LINUX_314 = describedTarget("3.14", LINUX_312.platform);
const sometimes = (times: number) => fc.constantFrom(true, ...Array(times - 1).fill(false));

/** A release's needs lie near its own number, as they do in life, so that old and new releases both solve. */
const needAround = (version: number) =>
  fc
    .record({
      name: fc.constantFrom(...NAMES),
      operator: fc.constantFrom("", ">=", ">=", "<", "==", "!="),
      number: fc.constantFrom(-1, 0, 0, 1).map((offset) => Math.min(4, Math.max(1, version + offset))),
      withExtra: sometimes(6),
      onlyForExtra: sometimes(6),
    })
    .map((need) => (need.operator === "<" ? { ...need, number: need.number + 1 } : need));
const byRelease = (arbitrary) =>
  fc.record(Object.fromEntries(NAMES.map((name) => [name, fc.tuple(...VERSIONS.map(arbitrary))])));
const root = fc.record({
  name: fc.constantFrom(...NAMES),
  operator: fc.constantFrom("", "", "", "<"),
  number: fc.integer({ min: 2, max: 4 }),
});

const ALL_PICKS = NAMES.reduce(
  (some, name) => some.flatMap((picks) => VERSIONS.map((each) => ({ ...picks, [name]: each }))),
  [{}],
);

function solutionsOf(world, treat?) {
  const all = ALL_PICKS.flatMap((picks) => {
    const names = reach(world, picks, treat);
    return names ? Object.fromEntries(names.map((name) => [name, picks[name]])) : [];
  });
  return [...new Map(all.map((each) => [JSON.stringify(each), each])).values()];
}

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

const WORLDS = fc
  .sample(
    fc.record({
      projects: byRelease((version) => fc.array(needAround(version), { maxLength: 3 })),
      roots: fc.uniqueArray(root, { minLength: 2, maxLength: 3, selector: ({ name }) => name }),
      vulnerable: byRelease((version) => sometimes(version < 3 ? 2 : 5)),
      young: byRelease((version) => sometimes(version === 4 ? 2 : 8)),
      /** On Python 3.14. Every release has a wheel for 3.12. */
      comes: byRelease((version) => fc.constantFrom("as source", "not at all", ...Array(version * 2).fill("as wheel"))),
      luck: fc.nat(1000),
    }),
    { seed: 751, numRuns: 250 * Number(process.env.UNKNOT_TEST_FUZZ ?? 1), unbiased: true },
  )
  .flatMap((world) => {
    const solutions = solutionsOf(world);
    const oldest = [...solutions].sort((a, b) => Math.max(...Object.values(a)) - Math.max(...Object.values(b)));
    const lock = oldest[world.luck % Math.ceil(oldest.length / 3)];
    return lock ? { ...world, solutions, lock } : [];
  });

const metadataAt = (world, name, version) =>
  parseMetadata(
    metadataOf(name, String(version), {
      requires: world.projects[name][version - 1].map(toText),
      python: world.comes[name][version - 1] === "not at all" ? "<3.13" : undefined,
    }),
  );

function sourceOf(world, built: string[]) {
  const filesOf = (name, version) => {
    const comes = world.comes[name][version - 1];
    const uploaded = Date.now() - (world.young[name][version - 1] ? 1 : 100) * 86_400_000;
    const requiresPython = comes === "not at all" ? "<3.13" : undefined;
    return (comes === "as source" ? [["cp312-none-any"], []] : [["py3-none-any"]]).map((tags) => {
      const filename = `${name}-${version}${tags[0] ? `-${tags[0]}.whl` : ".tar.gz"}`;
      const file = { filename, url: `https://files.invalid/${filename}`, hashes: {}, uploaded, requiresPython };
      return { version: parseVersion(String(version)), tags, file };
    });
  };
  return {
    places: ["the test index"],
    list: async (name) => ({ distributions: VERSIONS.flatMap((each) => filesOf(name, each)), skipped: [] }),
    projectNames: async () => NAMES,
    isCheap: ({ filename }) => filename.endsWith(".whl"),
    metadata: async ({ filename }, name) => {
      if (!filename.endsWith(".whl")) built.push(filename);
      return metadataAt(world, name, Number(filename[2]));
    },
  };
}

async function planIn(world, goals, fixBudgetMs = 0) {
  const built = [];
  const locked = Object.entries(world.lock);
  const problem = {
    inputs: await inputsOf({ requirements: world.roots.map(toText) }),
    target: LINUX_312,
    source: sourceOf(world, built),
    preferences: { versions: new Map(locked.map(([name, version]) => [name, parseVersion(String(version))])) },
  };
  const metadata = new Map(locked.map(([name, version]) => [name, metadataAt(world, name, version)]));
  const advisories = {
    doubts: () => [],
    affecting: (name, { text }) => (world.vulnerable[name][text - 1] ? [{ id: `ID-${name}` }] : []),
  };
  const after = goals.toPython ? { ...problem, target: LINUX_314 } : problem;
  const { plan, resolved } = await upgrade({ problem, metadata }, after, parseGoals(goals), {
    advisories,
    fixBudgetMs,
  });
  const picks = Object.fromEntries(resolved.resolution.packages.map(({ name, version }) => [name, Number(version)]));
  return { ...plan, picks, built, status: resolved.resolution.status };
}

const countOf = (picks, test) => Object.entries(picks).filter(([name, version]) => test(name, version)).length;
const movesIn = (world, picks) => countOf(picks, (name, version) => version !== (world.lock[name] ?? version));
const downgradesIn = (world, picks) => countOf(picks, (name, version) => version < (world.lock[name] ?? 0));
const vulnerableIn = (world, picks) => countOf(picks, (name, version) => world.vulnerable[name][version - 1]);
const compare = (a, b) => a.map((each, i) => each - b[i]).find(Boolean) ?? 0;
const upward = (world) => world.solutions.filter((each) => downgradesIn(world, each) === 0);

/** The plan is one of the candidates, none costs less, and it accounts for every change. */
function expectCheapest(world, plan, candidates, costOf) {
  const about = JSON.stringify({ ...world, solutions: undefined, plan: plan.picks });
  expect(candidates, about).toContainEqual(plan.picks);
  expect(costOf(plan.picks), about).toEqual(candidates.map(costOf).sort(compare)[0]);
  expect(plan.smallest).toBe(true);
  const differing = NAMES.filter((name) => plan.picks[name] !== world.lock[name]);
  expect(
    plan.changes.map(({ name }) => name),
    about,
  ).toEqual(differing);
  // A release that rules itself out, once an extra is asked of it, gets only the general reason.
  const limitsItself = (name) => world.projects[name].flat().some((need) => need.name === name && need.operator);
  for (const { name, why } of plan.changes)
    if (!limitsItself(name)) expect(why, about).not.toMatch(/no plan was found|undefined/);
}

/** No candidate that reaches the same goals has a shorter move, unless it has a longer one too. */
function expectNoFurther(world, { picks }, candidates, missed) {
  const distance = (some, name) => (some[name] ?? world.lock[name]) - world.lock[name];
  const locked = Object.keys(world.lock);
  const shorter = candidates.filter(
    (other) =>
      missed(other).every((name) => missed(picks).includes(name)) &&
      locked.every((name) => distance(other, name) <= distance(picks, name)) &&
      locked.some((name) => distance(other, name) < distance(picks, name)),
  );
  expect(shorter, JSON.stringify({ ...world, solutions: undefined, picks })).toEqual([]);
}

const isKnockOn = ({ changes }) =>
  changes.some(({ reason, from, to }) => from && to && ["needed", "held"].includes(reason));
const vulnerableNames = (world) => (picks) =>
  Object.keys(picks).filter((name) => world.vulnerable[name][picks[name] - 1]);

test("secure: the fewest packages keep an advisory, the fewest move, and none further than it must", async () => {
  const plans = [];
  for (const world of WORLDS) {
    const plan = await planIn(world, { secure: true });
    expectCheapest(world, plan, upward(world), (picks) => [vulnerableIn(world, picks), movesIn(world, picks)]);
    expectNoFurther(world, plan, upward(world), vulnerableNames(world));
    expect(plan.blocked.map((each) => each.package)).toEqual(vulnerableNames(world)(plan.picks));
    for (const { explanation } of plan.blocked) expect(explanation).not.toMatch(/search ended/);
    plans.push(plan);
  }
  expect(plans.filter(isKnockOn).length).toBeGreaterThan(20);
  expect(plans.filter(({ blocked }) => blocked.length > 0).length).toBeGreaterThan(20);
});

test("secure, with a minimum age and downgrades allowed", async () => {
  let downgrades = 0;
  for (const world of WORLDS) {
    const plan = await planIn(world, { secure: true, minAgeDays: 7, allowDowngrades: true });
    const aged = world.solutions.filter(
      (picks) => !countOf(picks, (name, each) => each !== world.lock[name] && world.young[name][each - 1]),
    );
    expectCheapest(world, plan, aged, (picks) =>
      [vulnerableIn, movesIn, downgradesIn].map((cost) => cost(world, picks)),
    );
    downgrades += downgradesIn(world, plan.picks);
  }
  expect(downgrades).toBeGreaterThan(10);
});

test("a name or a range: the newest release that fits, with the fewest other moves", async () => {
  const plans = [];
  for (const world of WORLDS) {
    const { name } = world.roots[world.luck % world.roots.length];
    const [range, holds] = [
      ["", () => true],
      [">=3", (each) => each >= 3],
      ["==2", (each) => each === 2],
    ][world.luck % 3];
    const plan = await planIn(world, { packages: [name + range] });
    // A range below the locked version tells it to downgrade that package.
    const excused = (picks) => (range === "==2" && world.lock[name] > 2 ? { ...picks, [name]: 4 } : picks);
    const candidates = world.solutions.filter((each) => downgradesIn(world, excused(each)) === 0);
    const isReachable = candidates.some((picks) => holds(picks[name]));
    expectCheapest(world, plan, candidates, (picks) => [
      Number(!holds(picks[name])),
      isReachable ? -picks[name] : 0,
      movesIn(world, picks),
    ]);
    expect(plan.blocked).toHaveLength(isReachable ? 0 : 1);
    plans.push(plan);
  }
  expect(plans.filter(isKnockOn).length).toBeGreaterThan(20);
  expect(plans.filter(({ blocked }) => blocked.length > 0).length).toBeGreaterThan(10);
});

test("all: no package could be newer unless another were older or gone", async () => {
  let behind = 0;
  for (const world of WORLDS)
    for (const secure of [false, true]) {
      const plan = await planIn(world, { all: true, secure });
      const costOf = (picks) => [secure ? vulnerableIn(world, picks) : 0];
      expectCheapest(world, plan, upward(world), costOf);
      const names = Object.keys(plan.picks);
      const newer = upward(world).filter(
        (other) =>
          compare(costOf(other), costOf(plan.picks)) === 0 &&
          names.every((name) => other[name] >= plan.picks[name]) &&
          names.some((name) => other[name] > plan.picks[name]),
      );
      expect(newer, JSON.stringify({ ...world, solutions: undefined, plan: plan.picks })).toEqual([]);
      expect(plan.behind.map(({ name }) => name)).toEqual(names.filter((name) => plan.picks[name] < 4));
      behind += plan.behind.length;
    }
  expect(behind).toBeGreaterThan(100);
});

test("a new Python: the most packages run there and keep a wheel, alone and together with secure", async () => {
  const plans = [];
  for (const world of WORLDS)
    for (const secure of [false, true]) {
      const plan = await planIn(world, { toPython: "3.14", secure });
      const comes = (name, version) => world.comes[name][version - 1];
      const mayBeBuilt = (name) =>
        world.lock[name] ? comes(name, world.lock[name]) === "not at all" : !world.comes[name].includes("as wheel");
      const isOnOffer = (name, version) =>
        version === world.lock[name] ||
        comes(name, version) === "as wheel" ||
        (comes(name, version) === "as source" && mayBeBuilt(name));
      const candidates = upward(world).filter((picks) => !countOf(picks, (name, each) => !isOnOffer(name, each)));
      const stopped = (picks) => countOf(picks, (name, each) => comes(name, each) === "not at all");
      const lacking = (picks) =>
        Object.keys(picks).filter((name) => world.lock[name] && comes(name, picks[name]) !== "as wheel");
      expectCheapest(world, plan, candidates, (picks) => [
        stopped(picks),
        lacking(picks).length,
        secure ? vulnerableIn(world, picks) : 0,
        movesIn(world, picks),
      ]);
      expect(plan.blocked.flatMap((each) => (each.goal === "python" ? each.package : []))).toEqual(lacking(plan.picks));
      expect(plan.status).toBe(stopped(plan.picks) ? "conflict" : "resolved");
      expect(plan.built.filter((filename) => !mayBeBuilt(filename[0]))).toEqual([]);
      plans.push(plan);
    }
  expect(plans.filter(isKnockOn).length).toBeGreaterThan(20);
  expect(plans.filter(({ status }) => status === "conflict").length).toBeGreaterThan(10);
});

test("each fix clears its package and leaves fewer in all, and one is found wherever a line or a cap is in the way", async () => {
  let fixes = 0;
  for (const world of WORLDS) {
    const plan = await planIn(world, { secure: true }, Infinity);
    const left = vulnerableNames(world)(plan.picks);
    for (const blocked of plan.blocked) {
      const isCleared = (picks) =>
        downgradesIn(world, picks) === 0 &&
        vulnerableNames(world)(picks).every((name) => left.includes(name) && name !== blocked.package);
      const hasLaterClean = world.vulnerable[blocked.package].slice(plan.picks[blocked.package]).includes(false);
      if (hasLaterClean && solutionsOf(world, () => "any").some(isCleared))
        expect(plan.fixes, JSON.stringify({ ...world, solutions: undefined })).not.toEqual([]);
      for (const { edits, rules, moves } of blocked.fixes) {
        const moved = Object.entries({
          ...plan.picks,
          ...Object.fromEntries(moves.map(({ name, to }) => [name, Number(to)])),
        });
        const picks = Object.fromEntries(moved.filter(([, version]) => version));
        const isLoosened = (from, need) =>
          from === null
            ? edits.some((edit) => edit.from === toText(need))
            : rules.some((rule) => rule.from === from && parseRequirement(rule.requirement).name === need.name);
        expect(reach(world, picks, (from, need) => (isLoosened(from, need) ? "any" : undefined))).toEqual(
          Object.keys(picks).sort(),
        );
        expect(vulnerableNames(world)(picks)).not.toContain(blocked.package);
        expect(vulnerableIn(world, picks)).toBeLessThan(left.length);
        expect(downgradesIn(world, picks)).toBe(0);
        fixes++;
      }
    }
  }
  expect(fixes).toBeGreaterThan(30);
});

test("a hitting set with weights is the lightest", () => {
  const elements = [0, 1, 2, 3, 4, 5, 6];
  const sets = fc.array(fc.subarray(elements, { minLength: 1, maxLength: 3 }), { maxLength: 9 });
  const weights = fc.array(fc.constantFrom(1, 1, 2, 8), { minLength: 7, maxLength: 7 });
  fc.assert(
    fc.property(sets, weights, (all, weight) => {
      const hits = (chosen) => all.every((set) => set.some((each) => chosen.includes(each)));
      const weigh = (chosen) => sum(chosen.map((each) => weight[each]));
      const subsets = Array.from({ length: 128 }, (_, bits) => elements.filter((each) => bits & (1 << each)));
      const found = smallestHittingSet(
        all,
        (each) => -each,
        () => {},
        (each) => weight[each],
      );
      expect(hits(found)).toBe(true);
      expect(weigh(found)).toBe(Math.min(...subsets.filter(hits).map(weigh)));
    }),
    { seed: 751, numRuns: 500 },
  );
});
