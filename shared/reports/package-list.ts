import type { Inventory } from "../model/inventory";
import { count } from "../text";
import { describeSide } from "./changelog";
import { plain, table } from "./markdown";

export function packageListMarkdown(inventory: Inventory, subtitle: string): string {
  const { packages } = inventory;
  const rows = packages.map(({ name, version, summary = "", license = "", notes }) => [
    name,
    notes?.repacked ? `${version} (repacked)` : version,
    summary,
    license,
  ]);
  return `${[
    `# ${plain(describeSide(inventory))}`,
    plain(`${count(packages.length, "package")}, ${subtitle}.`),
    table(["Package", "Version", "Summary", "Licence"], rows),
  ].join("\n\n")}\n`;
}

/** A spreadsheet would run what starts like a formula. Quotes alone do not stop it. */
function csvField(text: string): string {
  const line = text.replace(/[\s\p{Cc}]+/gu, " ").trim();
  // Where the separator is a semicolon, a cell starts after each of those too.
  const safe = line.replace(/(^|;[ "]*)(?=[=+\-@＝＋－＠])/g, "$1'");
  return /[",;]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** The byte order mark tells Excel that this is UTF-8. */
export function packageListCsv({ packages }: Inventory): string {
  const rows = packages.map(
    ({
      name,
      version,
      summary = "",
      license = "",
      origins: [origin],
      hashes: [hash = ""],
      notes: { file: _, ...notes } = {},
    }) => [
      name,
      version,
      summary,
      license,
      origin?.url ?? "",
      hash,
      Object.entries(notes)
        .flatMap(([what, how]) => (how ? `${what} ${how}` : []))
        .join(", "),
    ],
  );
  const lines = [["name", "version", "summary", "licence", "source", "sha256", "note"], ...rows].map((row) =>
    row.map(csvField),
  );
  return `\ufeff${lines.map((fields) => `${fields.join(",")}\r\n`).join("")}`;
}
