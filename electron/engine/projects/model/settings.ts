// The options that say where to look and what to take, wherever they are written.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { present } from "../../../../shared/collections";
import { ParseError } from "../../../../shared/errors";
import { describeOrigin, type Origin, toWarning, warningAt } from "../../../../shared/model";
import { isValidName, normalizeName, type OptionName, parseLocation } from "../../../../shared/packaging";
import { type IndexPolicy, indexKey } from "../../index";
import { conceal, expandVariables, type Problems } from "../../system";
import type { Choice, Inputs } from "./inputs";
import { type Base, toPath, toUrl } from "./locations";
import type { InputSource } from "./project-schema";

/** pip's rules: ":all:" starts afresh, ":none:" empties this option's list, and a later word outranks an earlier. */
function choose<Option extends string>(
  choice: Choice<Option>,
  option: Option,
  value: string,
  warn?: (text: string) => void,
): void {
  for (const word of value.split(",").flatMap((each) => each.trim() || [])) {
    if (word === ":all:") choice.clear();
    if (word === ":none:") for (const [name] of [...choice].filter(([, each]) => each === option)) choice.delete(name);
    else if (word === ":all:" || isValidName(word)) choice.set(word === ":all:" ? word : normalizeName(word), option);
    else {
      const fault = `--${option} takes project names, :all: or :none:, not "${word}"`;
      if (!warn) throw new ParseError(fault);
      warn(fault);
    }
  }
}

export function checkedSetting(pair: string): string {
  if (!/^[^=]+=[^\r\n]*$/.test(pair)) throw new ParseError(`--config-settings takes KEY=VALUE, not "${pair}"`);
  return pair;
}

type WrittenOption = { name: OptionName; value: string; origin: Origin };

export class Settings {
  /** The extra indexes of pip's configuration. */
  private configured: string[] = [];
  private configuredMain?: string;

  constructor(
    private readonly inputs: Inputs,
    private readonly problems: Problems,
  ) {}

  apply(name: OptionName, value: string, origin: Origin, base: Base): void {
    const { inputs } = this;
    const { indexes } = inputs;
    const located = (): string => {
      const url = toUrl(value, { folder: base.folder });
      if (name === "index-url" || url !== indexes.indexUrl) indexes.origins.set(url, origin);
      return url;
    };
    const ignore = (text: string): void => void inputs.warnings.push(warningAt(origin, "ignored-input", conceal(text)));
    if (base.isList && value === "" && (name === "index-url" || name === "extra-index-url")) {
      ignore(`--${name} is empty, and has no effect`);
      return;
    }
    switch (name) {
      case "index-url":
        indexes.indexUrl = located();
        // In a list, pip takes this to replace the configured indexes, the extra ones too.
        if (base.isList)
          indexes.extraIndexUrls = indexes.extraIndexUrls.filter((url) => !this.configured.includes(url));
        break;
      case "extra-index-url":
        indexes.extraIndexUrls.push(located());
        this.configured = this.configured.filter((url) => url !== indexes.extraIndexUrls.at(-1));
        break;
      case "find-links":
        if (parseLocation(value).vcs) ignore("--find-links cannot look into a repository; write it as name @ URL");
        else indexes.findLinks.push(located());
        break;
      case "no-index":
        indexes.noIndex = true;
        break;
      case "pre":
        inputs.pre = true;
        if (inputs.releases.get(":all:") === "only-final") inputs.releases.delete(":all:");
        break;
      case "only-binary":
      case "no-binary":
        // A misspelt --only-binary would let a build run, so it stays an error.
        choose(inputs.formats, name, value, base.isList && name === "no-binary" ? ignore : undefined);
        break;
      case "all-releases":
      case "only-final":
        choose(inputs.releases, name, value, base.isList ? ignore : undefined);
        // To pip, --pre is --all-releases :all:.
        if (base.isList && name === "all-releases" && value.split(",").includes(":none:")) inputs.pre = false;
        break;
      case "prefer-binary":
        inputs.preferBinary = true;
        break;
      case "require-hashes":
      case "no-require-hashes":
        inputs.requireHashes = name === "require-hashes";
        break;
      case "trusted-host":
        inputs.network.trustedHosts.push(value.toLowerCase().replace(/^https?:\/\/|\/.*/g, ""));
        break;
      case "use-feature":
        ignore("--use-feature is about pip itself, and has no effect");
        break;
      case "config-settings":
        ignore("--config-settings has no effect on a line of its own; put it after a requirement");
        break;
      default:
        throw new ParseError(
          `--${name} must follow a requirement; is a \\ missing on the line before, or inside its comment?`,
        );
    }
  }

  /** An index of a tool's own settings. A main one replaces all of pip's. */
  addIndex(written: string, role: "main" | "extra" | "tied", origin: Origin, base: Base, policy?: IndexPolicy): string {
    const url = toUrl(expandVariables(written, this.inputs.used.variables), { folder: base.folder });
    if (role !== "tied")
      this.apply(role === "main" ? "index-url" : "extra-index-url", url, origin, { ...base, isList: true });
    if (policy && Object.values(policy).some((each) => each !== undefined))
      this.inputs.indexes.policies.set(url, policy);
    return url;
  }

  /** For the settings of a folder that the inputs name. They may replace pip's index, but not one of the inputs'. */
  async keepingIndex(read: () => Promise<void>): Promise<void> {
    const { indexes, warnings } = this.inputs;
    const { indexUrl, noIndex } = indexes;
    await read();
    const origin = indexes.origins.get(indexUrl ?? "");
    if (!indexUrl || !origin || indexUrl === this.configuredMain) return;
    const other =
      indexKey(indexes.indexUrl ?? "") !== indexKey(indexUrl) && indexes.origins.get(indexes.indexUrl ?? "");
    if (other)
      warnings.push(
        warningAt(other, "ignored-input", `this index is not used, since ${describeOrigin(origin)} names another`),
      );
    Object.assign(indexes, { indexUrl, noIndex });
  }

  /** `prefix` is that of the two variables in which a tool looks for an index's login. */
  addLoginFrom(prefix: string, url: string): void {
    const names = [`${prefix}_USERNAME`, `${prefix}_PASSWORD`].map((name) => name.toUpperCase().replace(/\W/g, "_"));
    for (const name of names) if (process.env[name]) this.inputs.used.variables.add(name);
    this.addLogin(url, ...names.map((name) => process.env[name]));
  }

  addLogin(url: string, ...[username = "", password = ""]: (string | undefined)[]): void {
    const login = { username: encodeURIComponent(username), password: encodeURIComponent(password) };
    if (username || password) this.inputs.indexes.logins.push(Object.assign(new URL(url), login).href);
  }

  /** Takes the indexes that were read into other inputs, and nothing else of them. */
  adoptIndexes({ indexes, network, rules, used }: Inputs): void {
    const { inputs } = this;
    const originOf = (url: string): Origin =>
      present(indexes.origins.get(url) ?? indexes.origins.get(indexes.indexUrl ?? ""));
    const base = { folder: ".", isList: true };
    if (indexes.indexUrl) this.apply("index-url", indexes.indexUrl, originOf(indexes.indexUrl), base);
    for (const url of indexes.extraIndexUrls) this.apply("extra-index-url", url, originOf(url), base);
    for (const url of indexes.findLinks) this.apply("find-links", url, originOf(url), base);
    for (const [url, policy] of indexes.policies) inputs.indexes.policies.set(url, policy);
    for (const name of used.variables) inputs.used.variables.add(name);
    inputs.indexes.logins.push(...indexes.logins);
    inputs.indexes.noIndex ||= indexes.noIndex;
    inputs.network.trustedHosts.push(...network.trustedHosts);
    inputs.rules.push(...rules.filter(({ rule }) => rule.kind === "index"));
  }

  /** These come before any file is read, since a file may be on a server. */
  async applyNetwork({ data: { index = {} }, folder, originOf, refresh = [] }: InputSource): Promise<void> {
    const { network } = this.inputs;
    const read = (key: "cert" | "client-cert" | "proxy"): Promise<string | undefined> =>
      this.problems.check(
        originOf("index", key),
        () => index[key] && expandVariables(index[key], this.inputs.used.variables),
      );
    const [cert, clientCert, proxy] = [await read("cert"), await read("client-cert"), await read("proxy")];
    if (cert) network.cert = toPath(cert, { folder });
    if (clientCert) network.clientCert = toPath(clientCert, { folder });
    network.proxy = proxy ?? network.proxy;
    network.noProxyEnv = index["no-proxy-env"] ?? network.noProxyEnv;
    if (index["keyring-provider"]) network.noKeyring = index["keyring-provider"] === "disabled";
    const refreshed: Choice<"refresh-package"> = new Map(network.refresh?.map((name) => [name, "refresh-package"]));
    for (const names of refresh)
      await this.problems.check(originOf("refresh-package"), () => choose(refreshed, "refresh-package", names));
    network.refresh = refreshed.size > 0 ? [...refreshed.keys()] : undefined;
    if (index.timeout) network.timeoutMs = index.timeout * 1000;
    for (const host of index["trusted-hosts"] ?? []) this.apply("trusted-host", host, originOf("index"), { folder });
  }

  async applySource({ data, folder, originOf, isConfiguration, warnings = [] }: InputSource): Promise<void> {
    const { inputs, problems } = this;
    const { index = {} } = data;
    inputs.warnings.push(...warnings);
    const each = (name: OptionName, values: string[] = [], ...keys: string[]): WrittenOption[] =>
      values.map((value, i) => ({ name, value, origin: originOf(...keys, i) }));
    const choices = (["only-binary", "no-binary", "all-releases", "only-final"] as const).flatMap((key) =>
      each(key, data[key], key),
    );
    const options = [
      ...each("index-url", index.url === undefined ? [] : [index.url], "index", "url"),
      ...each("extra-index-url", index["extra-urls"], "index", "extra-urls"),
      ...each("find-links", index["find-links"], "index", "find-links"),
      // TOML keys have no order, so :all: is applied before the names that are exceptions to it.
      ...choices.sort((a, b) => Number(b.value.includes(":all:")) - Number(a.value.includes(":all:"))),
    ];
    for (const { name, value, origin } of options)
      await problems.check(origin, () =>
        this.apply(name, expandVariables(value, inputs.used.variables), origin, { folder }),
      );
    for (const [i, pair] of (data["config-settings"] ?? []).entries())
      await problems.check(originOf("config-settings", i), () => inputs.configSettings.push(checkedSetting(pair)));
    const date = data["exclude-newer"];
    if (date !== undefined)
      inputs.excludeNewer = await problems.check(originOf("exclude-newer"), () => parseCutOff(date));
    inputs.indexes.noIndex ||= Boolean(index["no-index"]);
    inputs.pre ||= Boolean(data.pre);
    inputs.noDeps ||= data["no-deps"];
    inputs.ignoreRequiresPython ||= data["ignore-requires-python"];
    inputs.preferBinary ||= data["prefer-binary"];
    inputs.noBuild ||= data["no-build"];
    inputs.noBuildIsolation ||= data["no-build-isolation"];
    inputs.requireHashes = data["require-hashes"] ?? inputs.requireHashes;
    if (!isConfiguration) return;
    this.markAsConfigured();
    const origin = originOf("index", "no-index");
    if (index["no-index"])
      inputs.warnings.push(toWarning("ignored-input", `${describeOrigin(origin)} turns every index off`, { origin }));
  }

  private markAsConfigured(): void {
    const { indexes, warnings } = this.inputs;
    this.configured = [...indexes.extraIndexUrls];
    this.configuredMain = indexes.indexUrl;
    // A setting for the whole machine may name a drive that is not always there.
    indexes.findLinks = indexes.findLinks.filter((url) => {
      if (!url.startsWith("file:") || existsSync(fileURLToPath(url))) return true;
      const origin = indexes.origins.get(url) ?? { source: "pip" };
      warnings.push(
        toWarning("ignored-input", `${describeOrigin(origin)} names ${fileURLToPath(url)}, which does not exist`, {
          origin,
        }),
      );
      return false;
    });
  }
}

const UNIT_HOURS: Record<string, number> = { w: 168, d: 24, h: 1 };

/** The same as uv and PDM write it, which may be an age: "7 days", "2w" or "P7D". */
export function parseToolCutOff(written: string | Date): number {
  const text = (written instanceof Date ? written.toISOString() : written).trim();
  const [, amount, unit = ""] = /^(?:PT?)?(\d+) *(w(?:eeks?)?|d(?:ays?)?|h(?:ours?)?)(?: ago)?$/i.exec(text) ?? [];
  const hours = Number(amount) * (UNIT_HOURS[unit.charAt(0).toLowerCase()] ?? 0);
  return amount ? Date.now() - hours * 3_600_000 : parseCutOff(text);
}

/** A day counts to its end in UTC, so that every machine gets the same answer. */
function parseCutOff(text: string): number {
  const [, day, time = "T23:59:59.999Z"] = /^(\d{4}-\d\d-\d\d)(T[\d:.]+(?:Z|[+-]\d\d:\d\d))?$/.exec(text) ?? [];
  const moment = Date.parse(`${day}${time}`);
  if (!day || Number.isNaN(moment) || !new Date(day).toISOString().startsWith(day)) {
    throw new ParseError(`exclude-newer needs a date such as 2025-01-31 or 2025-01-31T12:00:00Z, not "${text}"`);
  }
  return moment;
}
