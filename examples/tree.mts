// What does an environment hold?  npx tsx examples/tree.mts .venv
import { readEnvironment, type TreeEntry, tree } from "unknot";

function show({ key, installed_version, dependencies }: TreeEntry, depth = 0): void {
  console.log(`${"  ".repeat(depth)}${key} ${installed_version}`);
  for (const each of dependencies) show(each, depth + 1);
}

for (const root of tree(await readEnvironment(process.argv[2] ?? ".venv"))) show(root);
