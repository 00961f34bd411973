// What `drop`, `pin` and `build` do to the inputs that have been gathered so far.
import { ParseError } from "../../../shared/errors";
import type { Origin } from "../../../shared/model";
import {
  formatRequirement,
  isValidName,
  normalizeName,
  parseRequirement,
  plainSpaces,
  type Specifier,
} from "../../../shared/packaging";
import type { Collector } from "./model/collector";
import { type Inputs, UNNAMED, type UserRequirement } from "./model/inputs";
import type { InputSource } from "./model/project-schema";

function nameIn(key: string, written: string): string {
  if (!isValidName(written)) throw new ParseError(`${key} takes a project's name with no version, not "${written}"`);
  return normalizeName(written);
}

function pinned(line: UserRequirement, specifier: Specifier, origin: Origin): UserRequirement {
  const requirement = { ...line.requirement, specifier, url: undefined };
  return { requirement, text: formatRequirement(requirement), origin, hashes: [], noDeps: line.noDeps };
}

/** The user's own versions give way to it. What packages declare still holds. */
export function withPin(inputs: Inputs, text: string, origin: Origin): Pick<Inputs, "requirements" | "constraints"> {
  const pin = parseRequirement(text);
  const { name, specifier } = pin;
  if (specifier.length === 0 || pin.extras.length || pin.marker)
    throw new ParseError(`pin takes a name and its versions, as in ${name}==1.2, not "${text}"`);
  return {
    requirements: inputs.requirements.map((line) =>
      line.requirement.name === name ? pinned(line, specifier, origin) : line,
    ),
    constraints: [
      ...inputs.constraints.filter(({ requirement }) => requirement.name !== name),
      { requirement: pin, text, origin, hashes: [], isPin: true },
    ],
  };
}

export async function adjust(
  { adjustments = {}, originOf }: InputSource,
  { inputs, problems }: Collector,
): Promise<void> {
  async function each(key: "drop" | "pin" | "build", apply: (text: string, origin: Origin) => void): Promise<void> {
    for (const [i, text] of (adjustments[key] ?? []).entries())
      await problems.check(originOf(key, i), () => apply(plainSpaces(text).trim(), originOf(key, i)));
  }
  function note(key: "drop" | "pin", name: string): void {
    const hadLine =
      inputs.requirements.some(({ requirement }) => [name, UNNAMED].includes(requirement.name)) ||
      inputs.locks.some(({ entries }) => entries.some((entry) => entry.name === name));
    inputs.adjusted = [...(inputs.adjusted ?? []), { key, name, hadLine }];
  }
  await each("pin", (text, origin) => {
    // Without a line, the window would take it for one of the requirements that it can edit.
    Object.assign(inputs, withPin(inputs, text, origin.line ? origin : { source: `a pin of ${origin.source}` }));
    note("pin", parseRequirement(text).name);
  });
  await each("drop", (text, origin) => {
    const name = nameIn("drop", text);
    note("drop", name);
    inputs.requirements = inputs.requirements
      .filter(({ requirement }) => requirement.name !== name)
      .map((line) => (line.requirement.name === UNNAMED ? { ...line, unless: [...(line.unless ?? []), name] } : line));
    inputs.rules.push({ rule: { kind: "ignore", package: name, reason: "Dropped from the bundle." }, origin });
  });
  await each("build", (text) => {
    inputs.buildHere = [...(inputs.buildHere ?? []), text === ":all:" ? text : nameIn("build", text)];
  });
}

/** A lock's entries become lines only once the target is known. This does to them what was done to the others. */
export function adjustedEntries(
  lines: readonly UserRequirement[],
  { adjusted = [], constraints }: Inputs,
): UserRequirement[] {
  return lines.flatMap((line) => {
    const { name } = line.requirement;
    const keys = adjusted.flatMap((each) => (each.name === name ? each.key : []));
    const pin =
      keys.includes("pin") && constraints.find(({ isPin, requirement }) => isPin && requirement.name === name);
    return keys.includes("drop") ? [] : pin ? pinned(line, pin.requirement.specifier, pin.origin) : line;
  });
}
