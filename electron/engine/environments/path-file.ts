// A ._pth file beside a Python gives its whole search path. Its "import site" outranks -S.
import { copyFile, readFile, symlink, writeFile } from "node:fs/promises";
import path from "node:path";
import { namesIn, realPlace, withTemporaryFolder } from "../system";

/** Gives `use` a stand-in of such a Python that imports no site, and the home of the original. Undefined for another. */
export async function withoutImportSite<T>(
  executable: string,
  use: (standIn: string, home: string) => Promise<T>,
): Promise<T | undefined> {
  const home = path.dirname(realPlace(executable));
  const names = await namesIn(home);
  const pathFile = names.find((name) => name.endsWith("._pth"));
  if (!pathFile) return undefined;
  const entries = (await readFile(path.join(home, pathFile), "utf8"))
    .split("\n")
    .map((line) => line.replace(/#.*/s, "").trim())
    .flatMap((line) => (line && !line.startsWith("import ") ? path.resolve(home, line) : []));
  return withTemporaryFolder(async (folder) => {
    const isWindows = process.platform === "win32";
    const standIn = path.join(folder, isWindows ? "python.exe" : "python");
    await (isWindows ? copyFile : symlink)(path.resolve(executable), standIn);
    // Windows looks for the file beside Python's DLL first.
    for (const name of names.filter((each) => /\.dll$/i.test(each)))
      await copyFile(path.join(home, name), path.join(folder, name));
    await writeFile(path.join(folder, "python._pth"), entries.join("\n"));
    return use(standIn, home);
  });
}
