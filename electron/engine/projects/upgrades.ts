// `upgrades` in unknot.toml: the versions of an applied upgrade, for as long as the lock has not caught up with them.
import { ParseError, tryParse } from "../../../shared/errors";
import {
  compareVersions,
  isValidName,
  type MarkerEnvironment,
  markerHolds,
  normalizeName,
  parseVersion,
  type Version,
} from "../../../shared/packaging";
import { toKeptLock } from "./locks/for-target";
import type { Inputs, UpgradePin } from "./model/inputs";

type Versions = ReadonlyMap<string, Version>;

export function parseUpgradePin(text: string): UpgradePin {
  const [, name = "", ...written] = /^([^\s=]+)\s*==\s*([^\s=]+)(?:\s+from\s+(\S+))?$/.exec(text.trim()) ?? [];
  const [version, from] = written.map((each) => (each ? tryParse(() => parseVersion(each)) : undefined));
  if (!isValidName(name) || !version || (written[1] && !from))
    throw new ParseError("an upgrade is a name and one version, as in django==4.2.16");
  return { name: normalizeName(name), version, from };
}

/** A downgrade says where it starts, since a lock that is past the pin would otherwise have spent it. */
export function formatUpgradePin(name: string, version: Version, now?: Version): string {
  return `${name}==${version.text}${now && compareVersions(version, now) < 0 ? ` from ${now.text}` : ""}`;
}

/** What the pins are measured against: the locks or, with none, what is installed. `given` are those of --lock. */
export function versionsBeforeUpgrades(
  { manifest, requirements }: Inputs,
  markers: MarkerEnvironment,
  given: Versions | undefined,
  installed: Versions = new Map(),
): Versions {
  const own = manifest?.lock && toKeptLock(manifest.lock, requirements, markers).versions;
  return own || given ? new Map([...(own ?? []), ...(given ?? [])]) : installed;
}

/** The pins that are not spent yet. */
function pendingUpgrades(
  { upgrades, manifest, requirements }: Inputs,
  markers: MarkerEnvironment,
  before: Versions,
): Map<string, Version> {
  const isAhead = ({ name, version, from }: UpgradePin): boolean => {
    const now = before.get(name);
    return !now || (from ? compareVersions(now, from) === 0 : compareVersions(now, version) < 0);
  };
  const isLockBehind =
    !manifest?.lock ||
    manifest.lock.stale.length > 0 ||
    requirements.some(
      ({ requirement: { name, url, marker } }) => !url && !before.has(name) && markerHolds(marker, markers),
    );
  // A new package may never arrive, or leave again. So its pin lasts only as long as the moves that brought it in.
  const moves = upgrades.filter(({ name }) => before.has(name));
  const isPending = moves.length ? moves.some(isAhead) : isLockBehind;
  return new Map(isPending ? upgrades.filter(isAhead).map(({ name, version }) => [name, version]) : []);
}

/** The versions of --lock, with the pending pins over them. While none is, a project's lock can still answer alone. */
export function withUpgrades(
  inputs: Inputs,
  markers: MarkerEnvironment,
  given: Versions | undefined,
  installed?: Versions,
): Versions | undefined {
  if (inputs.upgrades.length === 0) return given;
  const pending = pendingUpgrades(inputs, markers, versionsBeforeUpgrades(inputs, markers, given, installed));
  return pending.size ? new Map([...(given ?? []), ...pending]) : given;
}
