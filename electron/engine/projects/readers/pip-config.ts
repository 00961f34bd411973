// pip's configuration files and PIP_* variables, found and ranked as pip does.
import { existsSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { UnknotError } from "../../../../shared/errors";
import { describeOrigin, type Origin, warningAt } from "../../../../shared/model";
import { listOf } from "../../../../shared/text";
import { DAY_MS } from "../../../../shared/time";
import type { PythonHome } from "../../environments";
import { readTextFile, statOf } from "../../system";
import { type InputSource, KEYRING_PROVIDERS, type ProjectData } from "../model/project-schema";
import { type IniEntry, parseIni } from "./ini";

type Entry = Omit<IniEntry, "lines">;

/** Later ones outrank earlier ones, whichever file each is in. */
const SECTIONS = ["global", "install", ":env:"];
const ALIASES = new Map([
  ["pypi-url", "index-url"],
  ["default-timeout", "timeout"],
  ["no-dependencies", "no-deps"],
]);

function toKey(written: string): string {
  const key = written.trim().toLowerCase().replaceAll("_", "-").replace(/^--/, "");
  return ALIASES.get(key) ?? key;
}

function turnsFilesOff(named: string | undefined, platform = process.platform): boolean {
  return named?.toLowerCase() === (platform === "win32" ? "nul" : "/dev/null") || named === os.devNull;
}

export function pipConfigIn(folder: string, platform = process.platform): string {
  return path.resolve(folder, platform === "win32" ? "pip.ini" : "pip.conf");
}

/** The machine's, the user's, the Python's own, and the one that PIP_CONFIG_FILE names. */
export function pipConfigFiles(
  python: PythonHome | undefined,
  platform = process.platform,
  env = process.env,
): string[] {
  const named = env.PIP_CONFIG_FILE;
  if (turnsFilesOff(named, platform)) return [];
  const home = os.homedir();
  const within = (folders: string): string[] =>
    folders.split(":").flatMap((folder) => (folder ? path.join(folder, "pip") : []));
  const library = path.join(env.XDG_DATA_HOME || path.join(home, "Library", "Application Support"), "pip");
  const homebrew = /^(.+)\/(?:opt|Cellar)\/python[^/]*\//.exec(python?.executable ?? "")?.[1];
  const [machine, user] =
    platform === "win32"
      ? [
          [path.join(env.ProgramData ?? "C:\\ProgramData", "pip")],
          [path.join(home, "pip"), path.join(env.APPDATA ?? home, "pip")],
        ]
      : platform === "darwin"
        ? [
            within(env.XDG_DATA_DIRS || `${homebrew ? `${homebrew}/share` : ""}:/Library/Application Support`),
            [path.join(home, ".pip"), existsSync(library) ? library : path.join(home, ".config", "pip")],
          ]
        : [
            [...within(env.XDG_CONFIG_DIRS || "/etc/xdg"), "/etc"],
            [path.join(home, ".pip"), path.join(env.XDG_CONFIG_HOME || path.join(home, ".config"), "pip")],
          ];
  const folders = [...machine, ...(named && existsSync(named) ? [] : user), ...(python ? [python.prefix] : [])];
  return [...folders.map((folder) => pipConfigIn(folder, platform)), ...(named ? [path.resolve(named)] : [])];
}

type FindPython = () => Promise<PythonHome | undefined>;

async function readEntries(findPython?: FindPython): Promise<Map<string, Entry>> {
  const entries: Entry[] = [];
  for (const file of turnsFilesOff(process.env.PIP_CONFIG_FILE) ? [] : pipConfigFiles(await findPython?.())) {
    // Like pip, passes over a file that it may not read.
    const text = (await statOf(file).catch(() => undefined))?.isFile()
      ? await readTextFile(file).catch(() => undefined)
      : undefined;
    if (text) entries.push(...parseIni(text.text, file).map((each) => ({ ...each, key: toKey(each.key) })));
  }
  for (const [name, value = ""] of Object.entries(process.env)) {
    if (name.startsWith("PIP_"))
      entries.push({ section: ":env:", key: toKey(name.slice(4)), value: value.trim(), origin: { source: name } });
  }
  // An empty value takes back what an earlier file says in the same section.
  const latest = SECTIONS.flatMap((each) => [
    ...new Map(entries.filter(({ section }) => section === each).map((entry) => [entry.key, entry])).values(),
  ]);
  return new Map(latest.filter(({ value }) => value).map((entry) => [entry.key, entry]));
}

/** The keys of a project that pip spells otherwise. */
const PIP_KEYS: Record<string, string> = {
  url: "index-url",
  "extra-urls": "extra-index-url",
  "trusted-hosts": "trusted-host",
  "constraint-files": "constraint",
  "build-constraint-files": "build-constraint",
  "exclude-newer": "uploaded-prior-to",
};
/** These would change what pip installs. */
const UNREAD = ["requirement", "editable", "config-settings", "no-build-isolation", "platform", "python-version"];

/** pip takes a number of days such as P7D, or a moment, which without a zone is in local time. */
function cutOff(text: string | undefined): string | undefined {
  const days = /^P(\d+)D$/.exec(text ?? "")?.[1];
  const moment = days ? Date.now() - Number(days) * DAY_MS : Date.parse(text?.replace(/^[\d-]{10}$/, "$&T00:00") ?? "");
  return Number.isNaN(moment) ? text : new Date(moment - 1).toISOString();
}

/** In the shape of a project. The Python's own pip.conf counts too. */
export async function pipConfiguration(findPython?: FindPython): Promise<InputSource> {
  const entries = await readEntries(findPython);
  const text = (key: string): string | undefined => entries.get(key)?.value;
  const list = (key: string): string[] | undefined => text(key)?.split(/\s+/);
  function checked(key: string, pattern: RegExp, expected: string): string | undefined {
    const entry = entries.get(key);
    if (!entry || pattern.test(entry.value)) return entry?.value;
    throw new UnknotError(`${describeOrigin(entry.origin)}: ${key} must be ${expected}, not "${entry.value}"`);
  }
  const flag = (key: string): true | undefined =>
    /^(?:[yt1]|on)/i.test(checked(key, /^(?:y|yes|t|true|on|1|n|no|f|false|off|0)$/i, "true or false") ?? "") ||
    undefined;
  const provider = checked(
    "keyring-provider",
    new RegExp(`^(?:${KEYRING_PROVIDERS.join("|")})$`),
    listOf(KEYRING_PROVIDERS, "or"),
  );
  // keyring may ask the user something, so with no-input it has to be named.
  const isSilent = (provider ?? "auto") === "auto" && flag("no-input");
  const data: ProjectData = {
    "constraint-files": list("constraint"),
    "build-constraint-files": list("build-constraint"),
    pre: flag("pre"),
    "all-releases": list("all-releases"),
    "only-final": list("only-final"),
    "exclude-newer": cutOff(text("uploaded-prior-to")),
    "no-deps": flag("no-deps"),
    "ignore-requires-python": flag("ignore-requires-python"),
    "only-binary": list("only-binary"),
    "no-binary": list("no-binary"),
    "prefer-binary": flag("prefer-binary"),
    "require-hashes": flag("require-hashes") ?? (flag("no-require-hashes") && false),
    index: {
      url: text("index-url"),
      "extra-urls": list("extra-index-url"),
      "find-links": list("find-links"),
      "no-index": flag("no-index"),
      "trusted-hosts": list("trusted-host"),
      cert: text("cert"),
      "client-cert": text("client-cert"),
      proxy: text("proxy"),
      "no-proxy-env": flag("no-proxy-env"),
      "keyring-provider": isSilent ? "disabled" : KEYRING_PROVIDERS.find((each) => each === provider),
      timeout: Math.min(Number(checked("timeout", /^\d+(?:\.\d*)?$/, "a number of seconds")), 86_400) || undefined,
    },
  };
  const originOf = (...keys: PropertyKey[]): Origin => {
    const key = String(keys.filter((each) => typeof each === "string").at(-1));
    return entries.get(PIP_KEYS[key] ?? key)?.origin ?? { source: "pip's configuration" };
  };
  const warnings = UNREAD.filter((key) => entries.has(key)).map((key) =>
    warningAt(originOf(key), "ignored-input", `Unknot does not read pip's ${key} setting`),
  );
  return { data, folder: path.resolve(), originOf, warnings, refresh: list("refresh-package"), isConfiguration: true };
}
