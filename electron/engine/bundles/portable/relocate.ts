// Takes out of a base's own files whatever ties them to the place where it was installed.
import path from "node:path";
import { unique } from "../../../../shared/collections";
import { type Members, textOf } from "../../archive";
import { replaceShebang, type ScriptHost, shebang } from "../../install";
import { attempt } from "../../system";
import type { BaseFacts } from "../base/base-tree";
import { rewriteRunpath } from "../base/binaries";
import { withoutLocalPaths } from "../output/scrub";

/** Stands for the old place in files that are only read when building against this Python. */
const PLACEHOLDER = "/portable-python";
const BUILD_SETTINGS = /\/_sysconfigdata[^/]*\.py$/;
const ORIGIN_RECORD = /\.dist-info\/(?:direct|provenance)_url\.json$/;
const SETTINGS_AT_RUN_TIME = `
import sys
build_time_vars = {
    key: value.replace("${PLACEHOLDER}", sys.base_prefix) if isinstance(value, str) else value
    for key, value in build_time_vars.items()
}
`;

/** Whether a path belongs to one machine. A one-part path, like python-build-standalone's /install, does not. */
const isMachinePath = (place: string): boolean =>
  /^.[^/\\]*[/\\].+/.test(place.replace(/^[a-z]:/i, "x")) && place !== "/usr/local";

export class Relocator {
  /** The files that still name an old place. */
  readonly unrelocated: string[] = [];
  private readonly pattern: RegExp;

  /** `places` are the folders in which this Python has been, and `buildFolders` those in which it was compiled. */
  private constructor(
    private readonly base: BaseFacts,
    private readonly host: ScriptHost,
    private readonly places: string[],
    private readonly buildFolders: string[],
  ) {
    const escaped = [...places, ...buildFolders].map((place) => place.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
    this.pattern = new RegExp(`(?:${escaped.join("|")})(?![\\w.-])`, "g");
  }

  /** `folders` are where its root is on this machine. */
  static async of(base: BaseFacts, members: Members, host: ScriptHost, folders: string[]): Promise<Relocator> {
    const settings = (await textOf([...members].find(([name]) => BUILD_SETTINGS.test(name))?.[1])) ?? "";
    const setting = (key: string): string[] =>
      new RegExp(`^\\s*['"]${key}['"]: ['"](.+)['"]`, "m").exec(settings)?.slice(1) ?? [];
    // As the bytes of a file spell them.
    const spelt = (places: string[]): string[] =>
      unique(places)
        .filter(isMachinePath)
        .map((place) => Buffer.from(place).toString("latin1"))
        .sort((a, b) => b.length - a.length);
    return new Relocator(
      base,
      host,
      spelt([...folders, ...setting("prefix")]),
      spelt(["abs_srcdir", "abs_builddir"].flatMap(setting)),
    );
  }

  /** The same buffer, if there is nothing to change. */
  async file(name: string, original: Buffer): Promise<Buffer> {
    const folder = path.posix.dirname(name);
    if (folder === this.base.root && name.endsWith("._pth")) return withSitePackages(original, this.base);
    if (ORIGIN_RECORD.test(name) && original.includes("file:"))
      return Buffer.from(withoutLocalPaths(original.toString()));
    const bytes = folder === this.base.scripts ? await this.script(original) : original;
    const holds = (file: Buffer, places: string[]): boolean =>
      places.some((place) => file.includes(place, 0, "latin1"));
    const up = path.posix.relative(`/${folder}`, `/${this.base.root}`);
    if (!bytes.includes(0)) {
      if (!holds(bytes, [...this.places, ...this.buildFolders])) return bytes;
      const isSearchPath = folder === this.base.site && name.endsWith(".pth");
      const text = bytes.toString("latin1").replace(this.pattern, isSearchPath ? up : PLACEHOLDER);
      return Buffer.from(BUILD_SETTINGS.test(name) ? text + SETTINGS_AT_RUN_TIME : text, "latin1");
    }
    if (!holds(bytes, this.places)) return bytes;
    const copy = Buffer.from(bytes);
    const relative = (list: string): string =>
      unique(list.replace(this.pattern, () => `$ORIGIN${up && `/${up}`}`).split(":")).join(":");
    attempt(() => rewriteRunpath(copy, relative));
    if (holds(copy, this.places)) this.unrelocated.push(name);
    return copy;
  }

  /** A relative one, or undefined if it leads out of the bundle. */
  link(name: string, target: string): string | undefined {
    const folder = path.posix.dirname(name);
    const spelt = Buffer.from(target).toString("latin1");
    const place = this.places.find((each) => spelt.startsWith(`${each}/`));
    const inside = place && `/${this.base.root}${Buffer.from(spelt.slice(place.length), "latin1")}`;
    if (inside) return path.posix.relative(`/${folder}`, inside);
    const escapes = /^(?:[/\\]|[a-z]:)/i.test(target) || /^\.\.(?:\/|$)/.test(path.posix.join(folder, target));
    return escapes ? undefined : target;
  }

  private async script(bytes: Buffer): Promise<Buffer> {
    const { host } = this;
    if (!host.launcher) {
      const [line, options = ""] =
        ABSOLUTE_SHEBANGS.map((each) => each.exec(bytes.toString("latin1", 0, 8192))).find(Boolean) ?? [];
      return line === undefined ? bytes : replaceShebang(bytes, line, shebang(host, false, options));
    }
    // A launcher is a program, a shebang and a ZIP, one after the other.
    const archive = bytes.indexOf("\nPK\x03\x04", 0, "latin1") + 1;
    const line = archive > 0 ? bytes.toString("latin1", bytes.lastIndexOf("#!", archive), archive) : "";
    const [, windowed, options = ""] = /^#![^\0\r\n]*python(w?)\.exe"?( [^\r\n]*)?\s*$/i.exec(line) ?? [];
    if (windowed === undefined) return bytes;
    const gui = windowed !== "";
    return Buffer.concat([await host.launcher(gui), Buffer.from(shebang(host, gui, options)), bytes.subarray(archive)]);
  }
}

/** The plain one, and those that pip, uv and Unknot write for a path that is long or has spaces. */
const ABSOLUTE_SHEBANGS = [
  /^#! ?\/(?:[^\n]*\/)?python[\d.]*[tm]?( -[^\r\n]*)?\r?\n/,
  /^#!\/bin\/sh\n'{3}exec' ["']?\/.*?\/python[\d.]*t?["']?( -.*)? "\$0" "\$@"\n' '{3}\n/,
  /^#!\/bin\/sh\n\f# 2>\/dev\/null \|\| exec '\/.*?\/python[\d.]*t?'( -.*)? "\$0" "\$@"\n/,
];

/** The embeddable package lists its whole search path in this file, and leaves out site-packages and .pth files. */
function withSitePackages(bytes: Buffer, { root, site }: BaseFacts): Buffer {
  const folder = path.posix.relative(root, site).replaceAll("/", "\\");
  const isOurs = (line: string): boolean =>
    /^#\s*(?:import site|Uncomment to run site)|^import site$/.test(line) ||
    line.replaceAll("/", "\\").toLowerCase() === folder.toLowerCase();
  const kept = bytes
    .toString()
    .split(/\r?\n/)
    .filter((line) => line.trim() && !isOurs(line.trim()));
  return Buffer.from([...kept, folder, "import site", ""].join("\r\n"));
}
