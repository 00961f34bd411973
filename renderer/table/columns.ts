import { unique } from "../../shared/collections";
import { tryParse } from "../../shared/errors";
import {
  type Advisory,
  allowedBy,
  type FoundProject,
  type Holder,
  type Outdated,
  type ResolvedPackage,
  SEVERITIES,
} from "../../shared/model";
import { nameFilter } from "../../shared/near-names";
import { compareVersions, normalizeName, parseVersion } from "../../shared/packaging";
import { compareText, formatBytes } from "../../shared/text";
import { gistOf, unaccepted } from "../advisories/affected";
import { sizeOf, sourceOf } from "../package/provenance";

export interface TableRow {
  package: ResolvedPackage;
  dependents: number;
  outdated?: Outdated;
  advisories?: Advisory[];
}

export interface Column {
  title: string;
  /** What its filter takes. */
  example: string;
  /** Empty where there is nothing to say. */
  text(row: TableRow): string;
  compare(a: TableRow, b: TableRow): number;
  matches(row: TableRow, filter: string): boolean;
  /** Whether it holds a package's name, in which a typo is forgiven. */
  isName?: boolean;
  isNumeric?: boolean;
  /** As a grid has it. */
  width: string;
}

function textColumn(
  title: string,
  textOf: (row: TableRow) => string | undefined,
  fold = (text: string) => text.toLowerCase(),
): Column {
  const text = (row: TableRow): string => textOf(row) ?? "";
  return {
    title,
    example: "filter",
    width: "minmax(0, 1fr)",
    text,
    compare: (a, b) => compareText(fold(text(a)), fold(text(b))),
    matches: (row, filter) => (filter === "*" ? text(row) !== "" : fold(text(row)).includes(fold(filter))),
  };
}

function versionColumn(title: string, textOf: (row: TableRow) => string | undefined): Column {
  const plain = textColumn(title, textOf);
  const version = (row: TableRow): ReturnType<typeof parseVersion> => parseVersion(plain.text(row));
  return {
    ...plain,
    example: "<1",
    width: "minmax(0, 0.9fr)",
    compare: (a, b) => tryParse(() => compareVersions(version(a), version(b))) ?? plain.compare(a, b),
    matches: (row, filter) =>
      /^[<>=!~]/.test(filter)
        ? (tryParse(() => allowedBy([filter])(version(row))) ?? false)
        : plain.matches(row, filter),
  };
}

const UNITS: Record<string, number> = { "": 1, k: 1e3, m: 1e6, g: 1e9 };

/** `bare` is the comparison that a filter with just a number stands for. */
function numberColumn(
  title: string,
  example: string,
  amount: (row: TableRow) => number | undefined,
  format: (value: number) => string,
  bare: "=" | ">=",
): Column {
  const plain = textColumn(title, (row) => [amount(row) ?? []].flat().map(format)[0]);
  return {
    ...plain,
    example,
    isNumeric: true,
    compare: (a, b) => (amount(a) ?? 0) - (amount(b) ?? 0),
    matches(row, filter) {
      const [, operator = "", digits, unit = ""] =
        /^([<>]?=?)\s*([\d.]+)\s*([kmg]?)b?$/.exec(filter.toLowerCase()) ?? [];
      if (!digits) return plain.matches(row, filter);
      const order = Math.sign((amount(row) ?? Number.NaN) - Number(digits) * (UNITS[unit] ?? 1));
      return (operator || bare).includes(["<", "=", ">"][order + 1] ?? "?");
    },
  };
}

function holderName(holder: Holder): string {
  if (holder.kind === "dependency") return holder.from;
  if (holder.kind === "needs") return `its need of ${holder.package}`;
  return holder.kind === "unavailable" ? "this target" : `your ${holder.kind}`;
}

export function holdersOf(outdated: Outdated | undefined): string {
  return unique(outdated?.heldBy.map(holderName) ?? []).join(", ");
}

/** Greater for a worse one, and then for more of them. */
function gravityOf({ advisories }: TableRow): number {
  const [worst, ...others] = unaccepted(advisories);
  return worst ? SEVERITIES.length - SEVERITIES.indexOf(worst.severity) - 1 / (others.length + 2) : 0;
}

/** Its filter also takes a severity or an id of any of them. */
export const ADVISORIES: Column = {
  ...textColumn("Advisories", ({ advisories = [] }) =>
    [gistOf(advisories), ...advisories.flatMap(({ id, aliases, severity }) => [id, ...aliases, severity])]
      .join(" ")
      .trim(),
  ),
  example: "* for any",
  width: "104px",
  compare: (a, b) => gravityOf(b) - gravityOf(a),
};

export const COLUMNS: Column[] = [
  { ...textColumn("Name", (row) => row.package.name, normalizeName), isName: true, width: "minmax(0, 2.1fr)" },
  versionColumn("Version", (row) => row.package.version),
  { ...versionColumn("Newest", (row) => row.outdated?.newest), example: "* for any" },
  {
    ...textColumn("Held back by", (row) => holdersOf(row.outdated)),
    width: "minmax(0, 1.5fr)",
  },
  { ...numberColumn("Dependents", ">5", (row) => row.dependents, String, "="), width: "96px" },
  { ...numberColumn("Size", ">1 MB", (row) => sizeOf(row.package), formatBytes, ">="), width: "68px" },
  textColumn("Licence", (row) => row.package.license),
  textColumn("Source", (row) => sourceOf(row.package)),
];

/** A project's lock and environment come between the version that is chosen and the newest. */
export function columnsFor(project: FoundProject | undefined, hasAdvisoryData: boolean): Column[] {
  const locked = project?.lock ? [versionColumn("Locked", (row) => row.package.locked)] : [];
  const installed = project?.environment ? [versionColumn("Installed", (row) => row.package.installed)] : [];
  // An empty column would say that there are none.
  const advisories = hasAdvisoryData ? [ADVISORIES] : [];
  return [...COLUMNS.slice(0, 2), ...advisories, ...locked, ...installed, ...COLUMNS.slice(2)];
}

export interface Order {
  column: number;
  isDescending: boolean;
}

/** Rows with an empty cell in the sorted column come last either way. */
export function arranged(
  rows: readonly TableRow[],
  filters: readonly string[],
  { column, isDescending }: Order,
  columns = COLUMNS,
): TableRow[] {
  const tests = columns.flatMap(({ matches, text, isName }, i): ((row: TableRow) => boolean)[] => {
    const filter = filters[i]?.trim();
    if (!filter) return [];
    if (!isName || filter === "*") return [(row) => matches(row, filter)];
    const isWanted = nameFilter(filter, rows.map(text));
    return [(row) => isWanted(text(row))];
  });
  const kept = rows.filter((row) => tests.every((passes) => passes(row)));
  const by = columns[column];
  if (!by) return kept;
  const filled = kept.filter((row) => by.text(row)).sort((a, b) => by.compare(a, b) * (isDescending ? -1 : 1));
  return [...filled, ...kept.filter((row) => !by.text(row))];
}
