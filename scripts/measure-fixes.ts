// How soon conflicts get a working fix, and how small: tsx scripts/measure-fixes.ts CORPUS [PATTERN]
import { readCases, withCase, withIndex } from "./corpus";

const RUNS = 3;
const [corpusRoot = "../shared", only] = process.argv.slice(2);

function median(values: number[]): string {
  return (values.sort((a, b) => a - b)[values.length >> 1] ?? Number.NaN).toFixed(1);
}

withIndex(corpusRoot, [], async (address) => {
  console.log(
    "case | first working fix, empty cache (s) | filled cache (s) | whole run, filled cache (s) | rules (fewest) | edits (fewest)",
  );
  for (const each of await readCases(corpusRoot, "conflicts", only)) {
    const cold: number[] = [];
    const warm: number[] = [];
    const whole: number[] = [];
    let sizes = "";
    for (let run = 0; run < RUNS; run++) {
      await withCase(each, address, async (resolve) => {
        cold.push((await resolve()).firstFixSeconds);
        const { resolution, firstFixSeconds, seconds } = await resolve();
        warm.push(firstFixSeconds);
        whole.push(seconds);
        const rules = resolution.fixes.find((fix) => fix.edits.length === 0)?.rules.length;
        const edits = resolution.fixes.find((fix) => fix.rules.length === 0)?.edits.length;
        sizes = `${rules ?? "-"} (${each.fewest_rules ?? "-"}) | ${edits ?? "-"} (${each.fewest_edits ?? "-"})`;
      });
    }
    console.log([each.name, median(cold), median(warm), median(whole), sizes].join(" | "));
  }
});
