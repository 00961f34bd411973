// Installs the wheels into a copy of the base, with nothing that depends on where that ends up.

import { realpathSync } from "node:fs";
import path from "node:path";
import { present } from "../../../../shared/collections";
import { UnknotError } from "../../../../shared/errors";
import { counter } from "../../../../shared/model";
import type { CallOptions } from "../../../../shared/protocol/api";
import { count, someOf } from "../../../../shared/text";
import { bytesOf, type Members } from "../../archive";
import { formatRecord, type InstalledPackage } from "../../environments";
import {
  installOrder,
  type Layout,
  recordsFor,
  requireGenuine,
  type ScriptHost,
  UnpackedWheel,
  withIncoming,
} from "../../install";
import { recordIn } from "../../inventories";
import type { Resolved } from "../../resolve";
import type { Base } from "../base/base";
import type { BaseFacts, BaseTree } from "../base/base-tree";
import type { Ledger } from "../output/ledger";
import { withoutLocalPaths } from "../output/scrub";
import type { Packed } from "../output/wheels";
import type { Launchers } from "./launchers";
import { Relocator } from "./relocate";
import { terminalScript } from "./terminal";

/** Paths are worked out below a folder that need not exist. */
const TOP = path.resolve("/bundle");

function layoutOf({ root, site, scripts, include, executable }: BaseFacts, { catalog }: Resolved): Layout {
  const at = (name: string): string => path.join(TOP, name);
  return {
    kind: "own",
    create: false,
    folders: { purelib: at(site), platlib: at(site), scripts: at(scripts), data: at(root), headers: at(include) },
    interpreter: { executable: at(executable), prefix: at(root), isVirtual: false, markers: catalog.target.markers },
    store: { root: TOP },
  };
}

function hostOf({ isWindows, scripts, executable }: BaseFacts, launchers?: Launchers): ScriptHost {
  const relative = path.posix.relative(scripts, executable);
  if (!isWindows) return { executable: relative, isRelative: true };
  async function launcher(gui: boolean): Promise<Buffer> {
    if (launchers) return gui ? launchers.gui : launchers.console;
    throw new UnknotError(
      "scripts need distlib's launchers, and none was found; add distlib or pip to the requirements",
    );
  }
  return { executable: relative.replaceAll("/", "\\"), isRelative: true, launcher };
}

export interface Portable {
  base: Base;
  tree: BaseTree;
  launchers?: Launchers;
  wheels: readonly Packed[];
  resolved: Resolved;
  /** The base's own packages that stay. */
  included: readonly string[];
}

/** Returns any warnings. */
export async function writePortable(ledger: Ledger, portable: Portable, call: CallOptions): Promise<string[]> {
  const { tree, launchers, wheels, resolved } = portable;
  const [host, layout] = [hostOf(tree.facts, launchers), layoutOf(tree.facts, resolved)];
  const terminal = terminalScript(tree.facts);
  await ledger.text(terminal.name, terminal.text, true);

  const byName = new Map(wheels.map((each) => [each.name, each]));
  const tick = counter("pack", wheels.length, call);
  // The ledger keeps the first of two files, and an install would keep the last.
  for (const name of installOrder([...byName.keys()], resolved.resolution.dependencies).reverse()) {
    const packed = present(byName.get(name));
    await withIncoming(packed, async (wheel, source) => {
      const unpacked = new UnpackedWheel(wheel, ledger, layout, call.signal);
      await unpacked.unpack(source, host, recordsFor(packed.entry, withoutLocalPaths(packed.origin)).records);
      requireGenuine(unpacked, packed);
      await unpacked.writeRecord();
    });
    tick(name);
  }
  const warnings = await copyBase(ledger, portable, host, call);
  const { conflicting } = ledger;
  if (conflicting.length)
    warnings.push(
      `${count(conflicting.length, "file comes", "files come")} in more than one form, and the package that is installed last has its way: ${someOf(conflicting, 3)}`,
    );
  return warnings;
}

/** The base without the packages that are replaced or dropped. */
async function remainderOf({ members, facts }: BaseTree, included: readonly string[]): Promise<Members> {
  const rest = new Map(members);
  const isReplaced = ({ name }: InstalledPackage): boolean => !included.includes(name);
  for (const installed of facts.packages.filter(isReplaced)) {
    const rows = await recordIn(members, installed.infoPath);
    if (!rows)
      throw new UnknotError(
        `the base has ${installed.name} ${installed.version} with no RECORD, so it cannot be taken out`,
      );
    for (const { name } of rows) rest.delete(name);
    for (const name of rest.keys()) if (name.startsWith(`${installed.infoPath}/`)) rest.delete(name);
  }
  // Two packages may share a file.
  for (const installed of facts.packages.filter((each) => !isReplaced(each)))
    for (const { name } of (await recordIn(members, installed.infoPath)) ?? [])
      if (members.has(name)) rest.set(name, present(members.get(name)));
  // An empty folder in site-packages would be importable.
  for (const [name, { kind }] of rest) if (kind === "folder" && name.startsWith(`${facts.site}/`)) rest.delete(name);
  return rest;
}

async function copyBase(
  ledger: Ledger,
  { base, tree, included }: Portable,
  host: ScriptHost,
  call: CallOptions,
): Promise<string[]> {
  const members = await remainderOf(tree, included);
  const roots = base.sha256
    ? []
    : [base.location, realpathSync(base.location)].map((each) => path.join(each, tree.folder));
  const relocator = await Relocator.of(tree.facts, members, host, roots);
  const kept = tree.facts.packages.filter(({ infoPath }) => members.has(`${infoPath}/RECORD`));
  const records = new Set(kept.map(({ infoPath }) => `${infoPath}/RECORD`));
  const files = [...members].flatMap(([name, member]) =>
    member.kind === "file" && !records.has(name) ? { name, member } : [],
  );
  const changed = new Set<string>();
  const tick = counter("base", files.length, call, 200);
  for (const { name, member } of files) {
    // A ZIP that was made on Windows has no modes.
    const executable = member.executable || (!base.isWindows && name.startsWith(`${base.scripts}/`));
    const bytes = await bytesOf(member);
    const moved = bytes && (await relocator.file(name, bytes));
    if (moved !== bytes) changed.add(name);
    await (moved
      ? ledger.text(name, moved, executable)
      : ledger.file(name, { size: member.size, content: member.read(), executable }));
    tick("");
  }
  for (const installed of kept) {
    const rows = present(await recordIn(members, installed.infoPath)).flatMap((row) => {
      if (row.name.includes("/__pycache__/")) return [];
      return changed.has(row.name) ? { ...ledger.rows.get(row.name), path: row.path } : row;
    });
    await ledger.text(
      `${installed.infoPath}/RECORD`,
      formatRecord(rows.map((row) => ({ hash: "", size: "", ...row }))),
    );
  }
  const lost: string[] = [];
  for (const [name, member] of members) {
    const target = member.kind === "link" && relocator.link(name, member.target);
    if (target) ledger.link(name, target);
    else if (member.kind === "link") lost.push(name);
  }
  for (const [name, { kind }] of members) if (kind === "folder") ledger.folder(name);
  const { unrelocated } = relocator;
  return [
    lost.length ? `These links of the base lead out of it, and were left out: ${someOf(lost, 3)}` : [],
    unrelocated.length
      ? `The base has its old place compiled into ${someOf(unrelocated, 3)}. One that is made to be moved, such as python-build-standalone, does not.`
      : [],
  ].flat();
}
