import { describeUnmet, type Plan } from "../../shared/model/plan";
import type { Resolution } from "../../shared/model/resolution";
import { count } from "../../shared/text";

export function toJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

export function conflictReport({ conflicts, target }: Resolution): string {
  const sections = conflicts.map(({ title, causes, conclusion }, i) => {
    const heading = conflicts.length > 1 ? `${i + 1}. ${title}` : title;
    const sentences = [...causes.map(({ text }) => text), ...(conclusion ? [conclusion] : [])];
    return [heading, ...sentences.map((sentence) => `   ${sentence}`)].join("\n");
  });
  return [`${count(conflicts.length, "conflict")} for ${target.label}:`, ...sections].join("\n\n");
}

const SIGNS = { add: "+", upgrade: "^", downgrade: "v", reinstall: "=" };

export function planReport({ environment, changes, unchanged, unmet }: Plan): string {
  const lines = [
    `${environment.create ? "New environment" : "Environment"} ${environment.path} (Python ${environment.python})`,
    ...changes.map(
      ({ action, name, version, installed }) =>
        `  ${SIGNS[action]} ${name} ${installed ? `${installed} -> ` : ""}${version}`,
    ),
    ...(unchanged.length ? [`  ${count(unchanged.length, "package")} already installed`] : []),
    ...(unmet.length ? ["pip check will report:", ...unmet.map((each) => `  ${describeUnmet(each)}`)] : []),
  ];
  return `${lines.join("\n")}\n`;
}
