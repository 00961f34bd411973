// What people paste, or save as requirements.txt, that is not in pip's format.
import { LINE_END } from "./requirements-file";

const PIP_LIST_HEAD = /^[^\S\r\n]*Package\s+Version\b.*[\r\n]\s*-{3,}\s+-{3,}/m;

export function isPipList(content: string): boolean {
  return PIP_LIST_HEAD.test(content);
}

/** A row of `pip list` as a pin, or "" for its heading, pip's notices and a shell's prompt. Any other line stays. */
export function fromPipList(line: string): string {
  if (
    /^Package\s+Version\b|^-{3,}|^\[notice\]|^(?:WARNING|DEPRECATION):|^You should consider|^Using Python|\bpip3? list\b/.test(
      line,
    )
  )
    return "";
  return line.replace(/^([\w.-]+) +(\d[\w.!+-]*)(?: .*)?$/, "$1==$2");
}

const FREEZE = 'In that environment, run "pip list --format=freeze" and use its output';
const CONDA = `conda's names are not always those of a Python index. ${FREEZE}`;

const SAVE = "Save it under its usual name, and open that";

const FOREIGN: [pattern: RegExp, what: string, advice: string][] = [
  [/^@EXPLICIT\s*$/m, 'the output of "conda list --explicit"', CONDA],
  [/^[\w.-]+=\d[^\s=]*=[\w.]+\s*$/m, 'the output of "conda list --export"', CONDA],
  [/^# Name\s+Version\s+Build\b(?=.*[\r\n]+[\w.-]+ +\d)/m, 'the output of "conda list"', CONDA],
  [/^(?:dependencies|channels):\s*$/m, "a conda environment.yml", SAVE],
  [/^\[\[package\]\]\s*$/m, "a lock file of Poetry, PDM or uv", SAVE],
  [/^\[(?:packages|dev-packages)\]\s*$/m, "a Pipfile", SAVE],
  [
    /^\[(?:project|build-system)\]\s*$|^lock-version\s*=/m,
    "TOML",
    "Save it under a name that ends in .toml, and open that",
  ],
  [/^(?:from|import) (?:setuptools|distutils)\b/m, "a setup.py", "Name its folder, as in ./folder"],
  [/^\[(?:metadata|options)\]\s*$/m, "a setup.cfg", SAVE],
  [/^[^\S\r\n]*<(?:!doctype|html)/im, "a web page", "Save the raw file instead"],
  [/^[^\S\r\n]*(?:\[\s*)?\{\s*"/m, "JSON", 'For what is installed, use the output of "pip freeze"'],
];

/** Says what a text is if it is something else than requirements, so that one message stands for all its lines. */
export function foreignFormat(content: string): { line: number; cause: string } | undefined {
  for (const [pattern, what, advice] of FOREIGN) {
    const match = pattern.exec(content);
    if (!match) continue;
    const line = content.slice(0, match.index + match[0].search(/\S/)).split(LINE_END).length;
    return {
      line,
      cause: `this is ${what}, not a list of pip's requirements: ${advice.replace(/^[A-Z]/, (first) => first.toLowerCase())}`,
    };
  }
  return undefined;
}
