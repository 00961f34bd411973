import { zipSync } from "fflate";
import { ParseError } from "../../../shared/errors";

export interface EntryPoint {
  name: string;
  module: string;
  attribute: string;
  gui: boolean;
}

const DOTTED_NAME = /^[\p{XID_Start}_]\p{XID_Continue}*(?:\.[\p{XID_Start}_]\p{XID_Continue}*)*$/u;

/** The console and GUI scripts of an entry_points.txt. */
export function parseEntryPoints(text: string): EntryPoint[] {
  const entryPoints: EntryPoint[] = [];
  let section = "";
  for (const line of text.split(/\r?\n/).map((each) => each.trim())) {
    const header = /^\[(.*)\]$/.exec(line)?.[1];
    section = header?.trim() ?? section;
    if (header || !/^[^#;]/.test(line) || (section !== "console_scripts" && section !== "gui_scripts")) continue;
    const [, name = "", module = "", attribute = ""] =
      /^([^=]*?)\s*=\s*(\S+?)\s*:\s*(\S+?)\s*(?:\[.*\])?$/.exec(line) ?? [];
    if (/^\.*$|[/\\:]/.test(name) || !DOTTED_NAME.test(module) || !DOTTED_NAME.test(attribute)) {
      throw new ParseError(`its entry point "${line}" is not of the form name = module:function`);
    }
    entryPoints.push({ name, module, attribute, gui: section === "gui_scripts" });
  }
  return entryPoints;
}

/** How scripts start the environment's Python. */
export interface ScriptHost {
  executable: string;
  /** On Windows: the program that finds the shebang and ZIP appended to it, and runs them. */
  launcher?: (gui: boolean) => Promise<Buffer>;
}

/** Linux before 5.1 cuts a longer line short. */
const MAX_SHEBANG = 127;

export function shebang({ executable, launcher }: ScriptHost, gui: boolean, options = ""): string {
  if (launcher) return `#!"${gui ? executable.replace(/python([^\\/]*)$/i, "pythonw$1") : executable}"${options}\n`;
  const simple = `#!${executable}${options}\n`;
  if (!/\s/.test(executable) && Buffer.byteLength(simple) <= MAX_SHEBANG) return simple;
  // The kernel cannot run this path, so sh does. To Python the two lines that follow are one string.
  const quoted = `'${executable.replace(/['\\]/g, (special) => (special === "'" ? `'"'"'` : "'\\\\'"))}'`;
  return `#!/bin/sh\n'''exec' ${quoted}${options} "$0" "$@"\n' '''\n`;
}

/** Points a script from a wheel's .data/scripts at the environment, if it asks for that with `#!python`. */
export function withShebang(script: Buffer, host: ScriptHost): Buffer {
  const [line, windowed, options = ""] =
    /^#!python(w?)\S*( [^\r\n]*)?\r?\n?/.exec(script.toString("latin1", 0, 1024)) ?? [];
  if (line === undefined) return script;
  return Buffer.concat([Buffer.from(shebang(host, windowed === "w", options.trimEnd())), script.subarray(line.length)]);
}

export function scriptName({ name }: EntryPoint, hasLauncher: boolean): string {
  return hasLauncher ? `${name.replace(/\.pyw?$/, "")}.exe` : name;
}

export async function entryPointScript({ module, attribute, gui }: EntryPoint, host: ScriptHost): Promise<Buffer> {
  const program = [
    "import sys",
    `from ${module} import ${attribute.replace(/\..*/, "")}`,
    "",
    'if __name__ == "__main__":',
    '    if sys.argv[0].endswith(".exe"):',
    "        sys.argv[0] = sys.argv[0][:-4]",
    `    sys.exit(${attribute}())`,
    "",
  ].join("\n");
  const start = shebang(host, gui);
  if (!host.launcher) return Buffer.from(start + program);
  const archive = zipSync({ "__main__.py": Buffer.from(program) }, { level: 0, mtime: new Date(2000, 0) });
  return Buffer.concat([await host.launcher(gui), Buffer.from(start), archive]);
}
