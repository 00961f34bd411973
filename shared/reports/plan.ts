import { describeUnmet, type Plan } from "../model/plan";
import { describeSource } from "../model/source";
import { count } from "../text";

const SIGNS = { add: "+", upgrade: "^", downgrade: "v", reinstall: "=" };

export function planReport({ environment, changes, unchanged, unmet }: Plan): string {
  const lines = [
    `${environment.create ? "New environment" : "Environment"} ${environment.path} (Python ${environment.python})`,
    ...changes.map(
      ({ action, name, version, installed, file }) =>
        `  ${SIGNS[action]} ${name} ${installed ? `${installed} -> ` : ""}${version}${file.source ? ` (${describeSource(file)})` : ""}`,
    ),
    ...(unchanged.length ? [`  ${count(unchanged.length, "package")} already installed`] : []),
    ...(unmet.length ? ["pip check will report:", ...unmet.map((each) => `  ${describeUnmet(each)}`)] : []),
  ];
  return `${lines.join("\n")}\n`;
}
