import { BuildFailed, ParseError } from "../../../shared/errors";
import { parseRequirement } from "../../../shared/packaging";
import { conceal } from "../system";
import { emptyInputs, type Inputs, namesInInputs, type UserRequirement } from "./model/inputs";

/** What a build needs, from the user's indexes. Their constraints, overrides and --no-binary are about their own environment. */
export function buildInputs(requirements: readonly string[], outer: Inputs, label: string): Inputs {
  const toLine = (text: string): UserRequirement => {
    try {
      return {
        requirement: parseRequirement(text, "lenient"),
        text: conceal(text),
        origin: { source: `the build of ${label}` },
        hashes: [],
      };
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      throw new BuildFailed(
        `${label} could not be built: its build requirement "${text}" cannot be read: ${error.message}`,
        "",
      );
    }
  };
  return {
    ...emptyInputs(),
    requirements: requirements.map(toLine),
    constraints: outer.buildConstraints,
    buildConstraints: outer.buildConstraints,
    rules: outer.rules.filter(({ rule }) => rule.kind === "index"),
    indexes: outer.indexes,
    outerNames: namesInInputs(outer),
    network: outer.network,
    requireConsentToKeyring: outer.requireConsentToKeyring,
    formats: new Map([...outer.formats].filter(([, format]) => format === "only-binary")),
    preferBinary: true,
    excludeNewer: outer.excludeNewer,
    excludeNewerFor: outer.excludeNewerFor,
  };
}
