// Why is a package pulled in?  npx tsx examples/why.mts requirements.txt idna
import { resolve, why } from "unknot";

const [file = "requirements.txt", name = ""] = process.argv.slice(2);
const resolution = await resolve({ requirementFiles: [file], pythonVersion: "3.12", pythonPlatform: "windows" });
for (const path of why(resolution, name).paths) console.log(path.map(({ requirement }) => requirement).join(" → "));
