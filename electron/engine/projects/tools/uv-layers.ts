// Where uv's settings are written: variables, the project, uv.toml, and the user's own files.
import os from "node:os";
import path from "node:path";
import type { Origin } from "../../../../shared/model";
import { displayPath, parseTomlFile } from "../../system";
import type { Collector } from "../model/collector";
import type { PyprojectFile } from "../readers/pyproject-file";
import { type UvSettings, uvSchema } from "../readers/pyproject-schema";

export interface UvLayer {
  uv: UvSettings;
  folder: string;
  originOf(...keys: PropertyKey[]): Origin;
}

/** A uv.toml takes the place of all other keys of the [tool.uv] beside it. */
const PROJECT_KEYS = /^(?:sources|workspace|conflicts|environments|default-groups|.*-dependencies)$/;

export function layerIn({ data, toml, folder }: PyprojectFile): UvLayer {
  return { uv: data.tool?.uv ?? {}, folder, originOf: (...keys) => toml.originOf("tool", "uv", ...keys) };
}

const VARIABLES: Record<string, (value: string) => UvSettings> = {
  UV_INDEX: (value) => ({ index: value.split(/\s+/).map(namedIndex) }),
  UV_DEFAULT_INDEX: (value) => ({ index: [{ ...namedIndex(value), default: true }] }),
  UV_EXTRA_INDEX_URL: (value) => ({ "extra-index-url": value.split(/\s+/) }),
  UV_INDEX_URL: (value) => ({ "index-url": value }),
  UV_FIND_LINKS: (value) => ({ "find-links": value.split(",") }),
  UV_INDEX_STRATEGY: (value) => ({ "index-strategy": value }),
  UV_EXCLUDE_NEWER: (value) => ({ "exclude-newer": value }),
  UV_PRERELEASE: (value) => ({ prerelease: value }),
  UV_RESOLUTION: (value) => ({ resolution: value }),
};

function namedIndex(written: string): { name?: string; url: string } {
  const [, name, url = ""] = /^(?:([\w.-]+)=)?(.*)$/s.exec(written) ?? [];
  return { name, url };
}

function userFiles({ APPDATA, ProgramData, XDG_CONFIG_HOME } = process.env): string[] {
  const folders =
    process.platform === "win32"
      ? [APPDATA, ProgramData]
      : [XDG_CONFIG_HOME || path.join(os.homedir(), ".config"), "/etc"];
  return folders.flatMap((folder) => (folder ? path.join(folder, "uv", "uv.toml") : []));
}

async function layersAt(files: string[], collector: Collector): Promise<UvLayer[]> {
  const layers: UvLayer[] = [];
  for (const file of files)
    await collector.problems.check(undefined, async () => {
      const text = await collector.textIfAny(file);
      const toml = text === undefined ? undefined : parseTomlFile(text, displayPath(file));
      if (toml) layers.push({ uv: toml.checked(uvSchema), folder: path.dirname(file), originOf: toml.originOf });
    });
  return layers;
}

/** An earlier one outranks a later. `own` is the [tool.uv] in `folder`, and is all that counts on a server. */
export async function uvLayers(own: UvLayer, collector: Collector, isRemote = false): Promise<UvLayer[]> {
  const { isolated } = collector.options;
  const { UV_NO_CONFIG: noConfig, UV_CONFIG_FILE: named } = process.env;
  const variables = Object.entries(isolated ? {} : VARIABLES).flatMap(([name, toSettings]) => {
    const value = process.env[name]?.trim();
    return value ? { uv: toSettings(value), folder: path.resolve(), originOf: () => ({ source: name }) } : [];
  });
  const beside = await layersAt(isRemote ? [] : [path.join(own.folder, "uv.toml")], collector);
  const users = isolated || /^(?:1|true)$/i.test(noConfig ?? "") ? [] : named ? [path.resolve(named)] : userFiles();
  const uv = beside.length
    ? Object.fromEntries(Object.entries(own.uv).filter(([key]) => PROJECT_KEYS.test(key)))
    : own.uv;
  return [...variables, ...beside, { ...own, uv }, ...(await layersAt(users, collector))];
}
