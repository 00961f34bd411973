// A list of pins as text, from pip-compile, uv, pip freeze or Unknot. An edit leaves every other character as it is.
import { present } from "../../../../shared/collections";
import { tryParse, UnknotError } from "../../../../shared/errors";
import { splitStatements } from "../../../../shared/model";
import {
  logicalLines,
  normalizeName,
  parseRequirement,
  plainSpaces,
  type Requirement,
  splitLine,
} from "../../../../shared/packaging";
import { compareText, lineEndOf, splitLines } from "../../../../shared/text";

/** A statement with the indented comments below it, or a line that says nothing. */
interface Block {
  text: string;
  line: number;
  /** Absent for an option, and for a path or URL with no name. */
  requirement?: Requirement;
  isUnnamed?: boolean;
  /** What -r names. */
  include?: string;
  /** As "sha256:…". */
  hashes: string[];
}

export type ListEntry = Block & { requirement: Requirement };

/** What an entry is to say. Whatever is left out stays. */
export interface EntryEdit {
  /** "==1.2" or "@ URL". */
  pin?: string;
  /** The version behind that URL. */
  release?: string;
  hashes?: readonly string[];
  via?: readonly string[];
}

interface Style {
  isAsSpelled: boolean;
  /** Around ==. */
  space: string;
  /** Those of one entry. */
  hashes: RegExpMatchArray[];
  via?: RegExpExecArray;
  isViaOnOneLine: boolean;
}

const HASH = /((?:\s|\\\s)+)(--hash[= ]\s*)[^\s\\]+/g;
/** With the names on its line, or one on each line below. */
const VIA = /([ \t]*(?:\\?(?:\r\n?|\n))?[ \t]*)# via\b[ \t]*(.*)((?:(?:\r\n?|\n)[ \t]+#[ \t]{2,}\S.*)*)/;
const VIA_ITEM = /^(?:[\w.-]+(?: \(.*\))?|-.*|your requirements|the lock)$/;
const PIN = /^([^#=@]*?===?[\s\\]*)[^\s\\;,)#]+/;
const ANY_PIN = /^(\s*[\w.-]+(?:\s*\[[^\]]*\])?)\s*(?:@\s*\S+|===?\s*[^\s\\;]+)/;
/** pip-compile and uv name below it, as comments, the packages that they leave out. */
const LEFT_OUT = /^# The following packages (?:are considered to be unsafe|were excluded)/;

function toBlock(text: string, line: number): Block {
  const statement = tryParse(() => splitLine(logicalLines(text)[0]?.text ?? ""));
  const { requirement: written = "", editable, options = [] } = statement ?? {};
  const requirement = written && !editable ? tryParse(() => parseRequirement(written, "lenient")) : undefined;
  const valuesOf = (option: string): string[] => options.flatMap(({ name, value }) => (name === option ? value : []));
  const hashes = valuesOf("hash").map((each) => each.toLowerCase());
  return {
    text,
    line,
    requirement,
    isUnnamed: written !== "" && !requirement,
    include: valuesOf("requirement")[0],
    hashes,
  };
}

function blocksOf(text: string): Block[] {
  const blocks: Block[] = [];
  let line = 1;
  for (const statement of splitStatements(text)) {
    const last = blocks.at(-1);
    if ((last?.requirement || last?.isUnnamed) && /^[ \t]+#/.test(statement)) last.text += statement;
    else blocks.push(toBlock(statement, line));
    line += splitLines(statement).length;
  }
  return blocks;
}

/** Undefined if it has no such comment. "# via Bob's fork" is a person's. */
export function viaOf({ text }: Pick<Block, "text">): string[] | undefined {
  const [whole, , first = "", rest = ""] = VIA.exec(text) ?? [];
  const items = [...first.split(","), ...rest.split(/[\r\n][ \t]+#/)].flatMap((item) => plainSpaces(item).trim() || []);
  return whole !== undefined && items.every((item) => VIA_ITEM.test(item)) ? items : undefined;
}

/** How a list's entries are laid out, for what is added to it. */
function styleOf(entries: readonly ListEntry[]): Style {
  const texts = entries.map(({ text }) => text);
  const hashed = entries.find(({ hashes }) => hashes.length > 1) ?? entries.find(({ hashes }) => hashes.length > 0);
  const vias = entries.flatMap((entry) => (viaOf(entry) ? [present(VIA.exec(entry.text) ?? undefined)] : []));
  return {
    isAsSpelled: entries.some(({ text, requirement }) => !text.trimStart().startsWith(requirement.name)),
    space: texts.length && texts.every((text) => /^[^#;]* == /.test(text)) ? " " : "",
    hashes: [...(hashed?.text.matchAll(HASH) ?? [])],
    via: vias[0],
    isViaOnOneLine: vias.some(([, lead = "", items]) => items?.includes(", ") || !/[\r\n]/.test(lead)),
  };
}

export class PinnedList {
  private readonly blocks: Block[];
  private readonly end: string;
  private readonly style: Style;

  constructor(
    /** As origins name it. */
    readonly source: string,
    readonly original: string,
  ) {
    this.end = lineEndOf(original);
    this.blocks = blocksOf(/[^\r\n]$/.test(original) ? original + this.end : original);
    this.style = styleOf(this.entries);
  }

  get text(): string {
    const text = this.blocks.map((block) => block.text).join("");
    return /[^\r\n]$/.test(this.original) ? text.replace(/(?:\r\n?|\n)$/, "") : text;
  }

  get entries(): ListEntry[] {
    return this.blocks.filter((block): block is ListEntry => block.requirement !== undefined);
  }

  get includes(): { location: string; line: number }[] {
    return this.blocks.flatMap(({ include, line }) => (include ? { location: include, line } : []));
  }

  get hasUnnamed(): boolean {
    return this.blocks.some(({ isUnnamed }) => isUnnamed);
  }

  get isUnknots(): boolean {
    return this.original.startsWith("# Resolved by Unknot");
  }

  leavesOut(name: string): boolean {
    const start = this.blocks.findIndex(({ text }) => LEFT_OUT.test(text));
    return start >= 0 && this.blocks.slice(start).some(({ text }) => normalizeName(text.trim()) === `# ${name}`);
  }

  edit(entry: ListEntry, { pin, release, hashes, via }: EntryEdit): void {
    let { text } = entry;
    if (pin) text = withPin(text, pin);
    // Unknot says below a URL which release it is.
    if (release) text = text.replace(/(?<=^[ \t]+# [\w.-]+==)\S+(?= of )/m, () => release);
    if (hashes) text = this.withHashes(text, hashes);
    if (via) text = this.withVia(text, via);
    const { requirement, hashes: read } = toBlock(aligned(text, entry.text), entry.line);
    const isPinned = requirement?.url
      ? pin?.startsWith("@")
      : requirement?.specifier.some((each) => pin && each.text.endsWith(pin));
    if (requirement?.name !== entry.requirement.name || (pin && !isPinned) || (hashes && read.join() !== hashes.join()))
      throw new UnknotError(
        `${this.source}, line ${entry.line}: the layout of this line could not be kept, so nothing was written. Write it as ${entry.requirement.name}==VERSION`,
      );
    Object.assign(entry, { text: aligned(text, entry.text), requirement, hashes: read });
  }

  remove(entry: ListEntry): void {
    this.blocks.splice(this.blocks.indexOf(entry), 1);
  }

  /** `pip freeze` spells each name as its authors do. The others normalize it. */
  add(name: string, displayName: string | undefined, marker: string | undefined, edit: EntryEdit): void {
    const { isAsSpelled, space } = this.style;
    const spelled = isAsSpelled && displayName && /^[\w.-]+$/.test(displayName) ? displayName : name;
    const text = `${spelled}${space}==${space}0${marker ? ` ; ${marker}` : ""}${this.end}`;
    const at = this.placeOf(name);
    const entry = { text, line: this.blocks[at]?.line ?? 1, requirement: parseRequirement(name), hashes: [] };
    this.blocks.splice(at, 0, entry);
    this.edit(entry, edit);
  }

  /** After the pin that it follows, since a comment above the next one is that one's. */
  private placeOf(name: string): number {
    const stop = this.blocks.findIndex(({ text }) => LEFT_OUT.test(text));
    const pins = this.entries.filter(
      (entry) => !entry.requirement.url && (stop < 0 || this.blocks.indexOf(entry) < stop),
    );
    const next = pins.findIndex(({ requirement }) => compareText(requirement.name, name) > 0);
    const [first] = pins;
    const previous = next < 0 ? pins.at(-1) : pins[next - 1];
    if (previous) return this.blocks.indexOf(previous) + 1;
    return first ? this.blocks.indexOf(first) : stop < 0 ? this.blocks.length : stop;
  }

  private withHashes(text: string, hashes: readonly string[]): string {
    const own = [...text.matchAll(HASH)];
    const below = ` \\${this.end}    `;
    const [, lead = below, flag = "--hash="] = own[0] ?? this.style.hashes[0] ?? [];
    const between = (own[1] ?? this.style.hashes[1])?.[1] ?? lead;
    // A comment may stand between a backslash and its line end.
    const joining = (gap: string): string => (/^[^\\]*[\r\n]/.test(gap) ? below : gap);
    const written = hashes.map((hash, i) => (i ? joining(between) : own[0] ? lead : joining(lead)) + flag + hash);
    const at = own[0]?.index ?? text.search(/[ \t]+#|[\r\n]/);
    return text.slice(0, at) + written.join("") + text.slice(at).replace(HASH, "");
  }

  private withVia(text: string, via: readonly string[]): string {
    const own = VIA.exec(text);
    if (own && !viaOf({ text })) return text;
    const model = own ?? this.style.via;
    const lead = model?.[1] ?? `${this.end}    `;
    const indent = lead.replace(/^.*[\r\n]/s, "");
    const isOnOneLine = via.length < 2 || this.isUnknots || this.style.isViaOnOneLine;
    const items = isOnOneLine ? ` ${via.join(", ")}` : via.map((item) => `${this.end}${indent}#   ${item}`).join("");
    const comment = via.length ? `# via${items}` : "";
    if (own) return text.replace(VIA, () => comment && lead + comment);
    const body = text.replace(/[\r\n]+$/, "");
    if (!comment || lead !== indent) return body + (comment && this.end + indent + comment) + this.end;
    // On the pin's own line, it stands in the others' column.
    const column = (lead.length > 2 && model ? model.index : body.length) + lead.length;
    return `${body} `.padEnd(column) + comment + this.end;
  }
}

function withPin(text: string, pin: string): string {
  if (pin.startsWith("==") && PIN.test(text)) return text.replace(PIN, (_, start: string) => start + pin.slice(2));
  // A URL needs a space before its marker.
  return text.replace(ANY_PIN, (whole, name: string) =>
    pin.startsWith("@") ? `${name} ${pin}${text[whole.length] === ";" ? " " : ""}` : name + pin,
  );
}

/** A comment that was padded to a column stays there. */
function aligned(text: string, before: string): string {
  const column = /^[^#\r\n]*[^#\s] {3,}(?=#)/.exec(before)?.[0].length;
  return column ? text.replace(/^([^#\r\n]*[^#\s]) +(?=#)/, (_, code: string) => `${code}  `.padEnd(column)) : text;
}
