// What is resolved: an index and its cases, from files or generated.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import * as z from "zod";
import { messageOf, UnknotError } from "../../shared/errors";

const releaseSchema = z.object({
  requires: z.array(z.string()),
  python: z.string().nullish(),
  extras: z.array(z.string()).optional(),
  tags: z.array(z.string()).optional(),
  yanked: z.boolean().optional(),
});
export type Release = z.infer<typeof releaseSchema>;

/** By project and version. */
const indexSchema = z.record(z.string(), z.record(z.string(), releaseSchema));
export type Index = z.infer<typeof indexSchema>;

const casesSchema = z.array(
  z.object({
    name: z.string(),
    python: z.string(),
    requirements: z.array(z.string()),
    /** For an upgrade: the versions to start from, and the optimum. */
    lock: z.record(z.string(), z.string()).optional(),
    fewest_left: z.number().optional(),
    fewest_moves: z.number().optional(),
  }),
);
export type Workload = z.infer<typeof casesSchema>[number] & { index: Index };

function readJson<T>(file: string, schema: z.ZodType<T>): T {
  try {
    const bytes = readFileSync(file);
    return schema.parse(JSON.parse((file.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString()));
  } catch (error) {
    const [issue] = error instanceof z.ZodError ? error.issues : [];
    throw new UnknotError(
      `${file}: ${issue ? `at ${issue.path.join(".") || "its top"}: ${issue.message}` : messageOf(error)}`,
    );
  }
}

/** All of the cases, if no name is given. */
export function readWorkloads(indexFile: string, casesFile: string, names: string[] = []): Workload[] {
  const [index, cases] = [readJson(indexFile, indexSchema), readJson(casesFile, casesSchema)];
  const named = names.map((name) => {
    const found = cases.find((each) => each.name === name);
    if (!found) throw new UnknotError(`${casesFile} has no case named ${name}`);
    return found;
  });
  return (names.length ? named : cases).map((each) => ({ ...each, index }));
}

const PYTHON = "3.12";
const range = (length: number): number[] => Array.from({ length }, (_, i) => i);

/**
 * A few projects are needed by many, as in life. In every fifty, one is in step with another that the user holds back
 * to the middle of its releases, as boto3 is with botocore, so there is more to back out of the larger it is.
 */
export function generated(projects: number, releases: number): Workload {
  let seed = 1;
  const random = (): number => {
    seed = (seed * 48_271) % 0x7fffffff;
    return seed / 0x7fffffff;
  };
  const index: Index = {};
  const requirements: string[] = [];
  for (const i of range(projects)) {
    const needs = [...new Set(range(i && 4).map(() => Math.floor(random() ** 3 * i)))].filter((each) => each % 50 < 48);
    const releaseOf = (major: number): Release => ({
      python: ">=3.9",
      extras: ["test"],
      requires: [
        ...needs.map((each) => `project-${each}>=${1 + (major >> 1)}.0`),
        ...(i % 50 === 49 ? [`project-${i - 1}>=${major}.0,<${major + 1}`] : []),
        'colorama ; sys_platform == "win32"',
        'pytest>=7 ; extra == "test"',
      ],
    });
    index[`project-${i}`] = Object.fromEntries(range(releases).map((n) => [`${n + 1}.0`, releaseOf(n + 1)]));
    if (i % 50 === 48) requirements.push(`project-${i}<=${Math.ceil(releases / 2)}`);
    else if (i % 2 === 1 || i > projects / 2) requirements.push(`project-${i}`);
  }
  return { name: `generated-${projects}x${releases}`, python: PYTHON, requirements, index };
}

/** Ten projects whose pages list 4,200 files each, about as many as numpy's does. */
export function largePages(): Workload {
  const platforms = ["win32", "win_amd64", "macosx_11_0_arm64", "macosx_10_13_x86_64", "musllinux_1_2_x86_64"].concat(
    ["x86_64", "aarch64"].map((arch) => `manylinux_2_17_${arch}.manylinux2014_${arch}`),
  );
  const tags = [10, 11, 12, 13].flatMap((minor) => platforms.map((each) => `cp3${minor}-cp3${minor}-${each}`));
  const versions = range(150).map((n) => `${1 + Math.floor(n / 50)}.${Math.floor(n / 5) % 10}.${n % 5}`);
  const projectOf = (i: number): Index[string] =>
    Object.fromEntries(
      versions.map((each) => [each, { tags, python: ">=3.10", requires: i ? [`array-${i >> 1}>=1.5`] : [] }]),
    );
  const index = Object.fromEntries(range(10).map((i) => [`array-${i}`, projectOf(i)]));
  return { name: "large-pages", python: PYTHON, requirements: Object.keys(index).slice(5), index };
}
