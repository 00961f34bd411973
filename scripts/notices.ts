// The licences of the libraries that a build holds, which must travel with it.
import { readdir, readFile } from "node:fs/promises";
import path from "node:path";
import { unique } from "../shared/collections";

/** `inputs` are the bundled files, as paths from `root` with forward slashes. */
export async function noticesFor(root: string, inputs: string[]): Promise<string> {
  const folders = unique(inputs.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? [])).sort();
  const notices = folders.map(async (folder) => {
    const read = (file: string): Promise<string> => readFile(path.join(root, folder, file), "utf8");
    const { name, version, license }: Record<string, unknown> = JSON.parse(await read("package.json"));
    const files = (await readdir(path.join(root, folder))).filter((file) => /^(?:licen[cs]e|notice)/i.test(file));
    return [`${name} ${version} (${license})`, ...(await Promise.all(files.map(read)))].join("\n\n");
  });
  return (await Promise.all(notices)).join(`\n${"-".repeat(80)}\n`);
}
