// How much a resolve moves when it must look inside the wheels: tsx scripts/measure-traffic.ts CORPUS [PATTERN]
import * as z from "zod";
import { formatBytes } from "../shared/text";
import { readCases, withCase, withIndex } from "./corpus";

const LIMIT = 0.1;
const [corpusRoot = "../shared", only] = process.argv.slice(2);

withIndex(corpusRoot, ["--no-metadata", "--pad", "512"], async (address) => {
  for (const each of await readCases(corpusRoot, "real", only)) {
    const { status, packages } = (await withCase(each, address, (resolve) => resolve())).resolution;
    const { requests, bytes } = z
      .object({ requests: z.number(), bytes: z.number() })
      .parse(await (await fetch(`${address}/stats`)).json());
    const share = bytes / packages.reduce((sum, { file }) => sum + (file?.size ?? 0), 0);
    const passes = status === "resolved" && share < LIMIT;
    if (!passes) process.exitCode = 1;
    const moved = `${formatBytes(bytes)} in ${requests} requests, ${(share * 100).toFixed(1)}% of its ${packages.length} wheels`;
    console.log(`${passes ? "ok  " : "FAIL"}  ${each.name}: ${moved}`);
  }
});
