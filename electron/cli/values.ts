// Checks the values of flags and arguments.
import { InvalidArgumentError } from "commander";
import type { Rule } from "../../shared/model";
import { isValidName, normalizeName } from "../../shared/packaging";

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function collectNames(name: string, earlier?: string[]): string[] {
  return collect(parseName(name), earlier);
}

export function collectTie(pair: string, earlier: Rule[] = []): Rule[] {
  const [, name = "", url] = /^([^=]*)=(.+)$/.exec(pair) ?? [];
  if (!isValidName(name)) throw new InvalidArgumentError("It must be NAME=URL.");
  return [...earlier, { kind: "index", package: name, url }];
}

export function collectExtras(names: string, earlier: string[] = []): string[] {
  return [...earlier, ...names.split(",")];
}

export function parseName(text: string): string {
  if (!isValidName(text)) throw new InvalidArgumentError("It must be a project's name, with no version.");
  return normalizeName(text);
}

export function parseSeconds(text: string): number {
  if (!/^\d+(?:\.\d+)?$/.test(text)) throw new InvalidArgumentError("It must be a number of seconds.");
  return Number(text);
}

const DAYS_IN: Record<string, number> = { h: 1 / 24, d: 1, w: 7 };

/** In days. */
export function parseAge(text: string): number {
  const [, amount, unit = "d"] = /^(\d{1,5}) ?(h|hours?|d|days?|w|weeks?)?$/.exec(text.trim().toLowerCase()) ?? [];
  const days = DAYS_IN[unit.charAt(0)];
  if (!amount || !days) throw new InvalidArgumentError("It must be an age such as 36h, 7d or 2w.");
  return Number(amount) * days;
}

export function parseCount(text: string): number {
  if (!/^[1-9]\d{0,3}$/.test(text)) throw new InvalidArgumentError("It must be a number from 1 to 9999.");
  return Number(text);
}

export function parseDepth(text: string): number {
  if (!/^\d{1,4}$/.test(text)) throw new InvalidArgumentError("It must be a number from 0 to 9999.");
  return Number(text);
}

export function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError("It must be a number up to 65535.");
  return Number(text);
}
