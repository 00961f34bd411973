// The script that opens a terminal, or runs one command, with a portable bundle's Python first on PATH.
import type { BaseFacts } from "../base/base-tree";

export function terminalScript({ isWindows, root, scripts }: BaseFacts): { name: string; text: string } {
  if (!isWindows) {
    const lines = [
      "#!/bin/sh",
      "# Opens a shell with this Python first on PATH. With arguments, runs them as a command.",
      'here=$(CDPATH= cd -- "$(dirname -- "$(readlink -f -- "$0" 2>/dev/null || echo "$0")")" && pwd)',
      "unset PYTHONHOME PYTHONPATH VIRTUAL_ENV",
      `export PATH="$here/${scripts}:$PATH" PYTHONNOUSERSITE=1`,
      '[ $# -gt 0 ] && exec "$@"',
      // biome-ignore lint/suspicious/noTemplateCurlyInString: it is the shell's
      'exec "${SHELL:-/bin/sh}"',
    ];
    return { name: "terminal.sh", text: `${lines.join("\n")}\n` };
  }
  const lines = [
    "@echo off",
    "rem Opens a command prompt with this Python first on PATH. With arguments, runs them as a command.",
    "setlocal",
    ...["PYTHONHOME", "PYTHONPATH", "VIRTUAL_ENV"].map((name) => `set "${name}="`),
    'set "PYTHONNOUSERSITE=1"',
    `set "PATH=%~dp0${root};%~dp0${scripts.replaceAll("/", "\\")};%PATH%"`,
    'if "%~1"=="" goto prompt',
    "%*",
    "exit /b %errorlevel%",
    ":prompt",
    '"%ComSpec%" /k',
  ];
  return { name: "terminal.cmd", text: `${lines.join("\r\n")}\r\n` };
}
