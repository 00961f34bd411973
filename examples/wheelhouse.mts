// Collect the wheels for another machine.  npx tsx examples/wheelhouse.mts requirements.txt wheels.zip
import { bundle } from "unknot";

const [file = "requirements.txt", output = "wheels.zip"] = process.argv.slice(2);
const { cells, bundles } = await bundle({
  requirementFiles: [file],
  output,
  pythonVersion: "3.12",
  pythonPlatform: "windows",
});
for (const { status, versions } of cells) console.log(`${status}: ${Object.keys(versions).join(", ")}`);
process.exitCode = bundles.length > 0 ? 0 : 1;
