// As much of the formats of executables as it takes to tell what a Python is for, and to let it move.
import type { Content } from "../../archive";

const PE_MACHINES: Record<number, string> = { 34404: "win_amd64", 43620: "win_arm64", 332: "win32" };
const ELF_MACHINES: Record<number, string> = {
  3: "i686",
  21: "ppc64le",
  22: "s390x",
  40: "armv7l",
  62: "x86_64",
  183: "aarch64",
  243: "riscv64",
  258: "loongarch64",
};
const MACH_CPUS: Record<number, string> = { 16777223: "x86_64", 16777228: "aarch64" };

const startsWith = (bytes: Buffer, magic: string): boolean => bytes.toString("latin1", 0, magic.length) === magic;

/** Names that `parsePlatform` takes. A universal binary has two. Throws a RangeError if it is cut short. */
export function platformsOf(executable: Buffer): string[] {
  const named = (name: string | undefined, suffix = ""): string[] => (name ? [name + suffix] : []);
  if (startsWith(executable, "MZ"))
    return named(PE_MACHINES[executable.readUInt16LE(executable.readUInt32LE(0x3c) + 4)]);
  if (startsWith(executable, "\x7fELF")) {
    const machine = executable[5] === 2 ? executable.readUInt16BE(18) : executable.readUInt16LE(18);
    const libc = executable.subarray(0, 4096).includes("ld-musl") ? "musl" : "gnu";
    return named(ELF_MACHINES[machine], `-unknown-linux-${libc}`);
  }
  if (startsWith(executable, "\xcf\xfa\xed\xfe")) return named(MACH_CPUS[executable.readUInt32LE(4)], "-apple-darwin");
  return startsWith(executable, "\xca\xfe\xba\xbe") ? ["aarch64-apple-darwin", "x86_64-apple-darwin"] : [];
}

/** The newest glibc 2.N whose symbols an ELF file names. 0 if it names none. */
export async function glibcMinorOf(content: Content): Promise<number> {
  const mark = "\0GLIBC_2.";
  let newest = 0;
  let tail: Buffer = Buffer.alloc(0);
  for await (const chunk of content) {
    const bytes = Buffer.concat([tail, chunk]);
    for (let at = bytes.indexOf(mark); at >= 0; at = bytes.indexOf(mark, at + 1)) {
      const [, minor] = /^(\d\d?)[.\0]/.exec(bytes.toString("latin1", at + mark.length, at + mark.length + 3)) ?? [];
      newest = Math.max(newest, Number(minor ?? 0));
    }
    tail = bytes.subarray(-mark.length - 3);
  }
  return newest;
}

/** From the version resource of python3XY.dll, whose third field is 1000 × micro + 10 × level + serial. */
export function microVersionOf(library: Buffer): number | undefined {
  const at = library.lastIndexOf(Buffer.from([0xbd, 0x04, 0xef, 0xfe, 0, 0, 1, 0]));
  return at < 0 || at + 16 > library.length ? undefined : Math.floor(library.readUInt16LE(at + 14) / 1000);
}

const DYNAMIC_SECTION = 6;
const [RPATH, RUNPATH] = [15n, 29n];

/** Rewrites, in place, where a 64-bit ELF file looks for libraries. A longer text does not fit, and is passed over. */
export function rewriteRunpath(file: Buffer, rewrite: (folders: string) => string): void {
  if (!startsWith(file, "\x7fELF\x02\x01")) return;
  const wide = (at: number): number => Number(file.readBigUInt64LE(at));
  const section = (i: number): number => wide(0x28) + i * file.readUInt16LE(0x3a);
  const sections = Array.from({ length: file.readUInt16LE(0x3c) }, (_, i) => section(i));
  const dynamic = sections.find((at) => file.readUInt32LE(at + 4) === DYNAMIC_SECTION);
  if (dynamic === undefined) return;
  const strings = wide(section(file.readUInt32LE(dynamic + 40)) + 24);
  for (let at = wide(dynamic + 24); at < wide(dynamic + 24) + wide(dynamic + 32); at += 16) {
    if (![RPATH, RUNPATH].includes(file.readBigUInt64LE(at))) continue;
    const start = strings + wide(at + 8);
    const old = file.toString("latin1", start, file.indexOf(0, start));
    const text = rewrite(old);
    // The linker may have made the last part do for a symbol of that name, so it stays.
    const room = old.lastIndexOf("/");
    if (text !== old && text.length <= room) file.fill(0, start, start + room + 1).write(text, start, "latin1");
  }
}
