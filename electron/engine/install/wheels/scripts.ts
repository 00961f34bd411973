import { ParseError } from "../../../../shared/errors";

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
    const parts = /^([^=]*)=([^:]*):([^[]*)(?:\[.*\])?$/.exec(line) ?? [];
    const [, name = "", module = "", attribute = ""] = parts.map((part) => part.trim());
    if (/^\.*$|[/\\]/.test(name) || !DOTTED_NAME.test(module) || !DOTTED_NAME.test(attribute)) {
      throw new ParseError(`its entry point "${line}" is not of the form name = module:function`);
    }
    entryPoints.push({ name, module, attribute, gui: section === "gui_scripts" });
  }
  return entryPoints;
}

/** How scripts start the environment's Python. */
export interface ScriptHost {
  executable: string;
  /** Whether `executable` is a path from the scripts' own folder, so that the environment can be moved. */
  isRelative?: boolean;
  /** On Windows: the program that finds the shebang and ZIP appended to it, and runs them. */
  launcher?: (gui: boolean) => Promise<Buffer>;
}

/** Linux before 5.1 cuts a longer line short. */
const MAX_SHEBANG = 127;

/** The script's folder, even if it is run through a link. An old macOS has no readlink -f. */
const OWN_FOLDER = `"$(dirname -- "$(readlink -f -- "$0" 2>/dev/null || echo "$0")")"`;

export function shebang({ executable, isRelative, launcher }: ScriptHost, gui: boolean, options = ""): string {
  if (launcher) {
    const python = gui ? executable.replace(/python([^\\/]*)$/i, "pythonw$1") : executable;
    return isRelative ? `#!<launcher_dir>\\${python}${options}\n` : `#!"${python}"${options}\n`;
  }
  const simple = `#!${executable}${options}\n`;
  if (!isRelative && !/\s/.test(executable) && Buffer.byteLength(simple) <= MAX_SHEBANG) return simple;
  // The kernel cannot run this path, so sh does. After a form feed, the line is a comment to Python alone. A string
  // in its place would displace the script's docstring, and break its imports from __future__.
  const quoted = `'${executable.replaceAll("'", `'"'"'`)}'`;
  return `#!/bin/sh\n\f# 2>/dev/null || exec ${isRelative ? `${OWN_FOLDER}/` : ""}${quoted}${options} "$0" "$@"\n`;
}

/** Gives a script another first line. `line` is the one that it has. */
export function replaceShebang(script: Buffer, line: string, start: string): Buffer {
  const rest = script.subarray(line.length);
  // Python looks for the encoding in the first two lines only.
  const coding =
    start.startsWith("#!/bin/sh") && /^[ \t]*#.*?(coding[:=][ \t]*[-\w.]+)/.exec(rest.toString("latin1", 0, 200));
  return Buffer.concat([Buffer.from(coding ? start.replace(/\n$/, ` # ${coding[1]}\n`) : start), rest]);
}

/** Points a script from a wheel's .data/scripts at the environment, if it asks for that with `#!python`. */
export function withShebang(script: Buffer, host: ScriptHost): Buffer {
  const [, windowed] = /^#!python(w?)/.exec(script.toString("latin1", 0, 16)) ?? [];
  if (windowed === undefined) return script;
  // Only a launcher understands a relative path. The py launcher takes this line for the Python on PATH.
  if (host.launcher && host.isRelative) return script;
  // The whole line goes, as with pip. The kernel would hand Python several options as one word.
  const line = script.toString("latin1", 0, script.indexOf("\n") + 1 || script.length);
  return replaceShebang(script, line, shebang(host, windowed === "w"));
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
  const { zipSync } = await import("fflate");
  const archive = zipSync({ "__main__.py": Buffer.from(program) }, { level: 0, mtime: new Date(2000, 0) });
  return Buffer.concat([await host.launcher(gui), Buffer.from(start), archive]);
}
