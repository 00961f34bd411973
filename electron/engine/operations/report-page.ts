// Puts the report's script, its styles and its data into one page that can load nothing else.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import path from "node:path";
import type { ReportData } from "../../../shared/reports";

/** The build puts the page's parts beside the bundles. */
function readPart(name: string): Promise<string> {
  const beside = path.join(__dirname, name);
  return readFile(existsSync(beside) ? beside : path.join(__dirname, "../../../dist", name), "utf8");
}

const hashOf = (text: string): string => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

export async function reportPage(data: ReportData): Promise<string> {
  const [script, style] = await Promise.all([readPart("report.js"), readPart("report.css")]);
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ];
  // With no "<" in it, the data cannot end its element or open a comment.
  const json = JSON.stringify(data).replaceAll("<", "\\u003c");
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Dependency report</title>
<style>${style}</style>
</head>
<body>
<div id="root"><noscript>This report needs JavaScript. It loads nothing from the network.</noscript></div>
<script type="application/json" id="data">${json}</script>
<script>${script}</script>
</body>
</html>
`;
}
