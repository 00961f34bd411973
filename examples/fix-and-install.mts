// Overrule whatever clashes, and install.  npx tsx examples/fix-and-install.mts requirements.txt .venv
import { fixes, install, plan } from "unknot";

const [file = "requirements.txt", venv = ".venv"] = process.argv.slice(2);
const requirementFiles = [file];
const rules =
  (await fixes({ requirementFiles })).find((fix) => fix.rules.length > 0 && fix.edits.length === 0)?.rules ?? [];
for (const { kind, from, requirement } of rules) console.log(`${kind} ${from} → ${requirement}`);

const review = await plan({ requirementFiles, rules, venv });
if (!review.plan) throw new Error(review.resolution.conflicts.map(({ explanation }) => explanation).join("\n"));
for (const { action, name, version } of review.plan.changes) console.log(`${action} ${name} ${version}`);
await install(review);
