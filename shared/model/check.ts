import type { Overruling, UnmetDeclaration, Unusable } from "./plan";
import type { InstallOrigin } from "./source";
import type { Warned } from "./warning";

/** What is wrong with an installed environment. */
export interface Check extends Warned {
  environment: string;
  /** How many were looked at. */
  packages: number;
  unmet: (Pick<UnmetDeclaration, "from" | "fromVersion" | "requirement" | "found"> & {
    package: string;
    /** Present if the user has overruled this very declaration. */
    accepted?: { cause: Overruling; rules?: string[] };
  })[];
  unusable: Unusable[];
  /** Present if the files were compared with their RECORDs. */
  files?: { checked: number; faults: FileFault[]; withoutRecord: string[] };
}

export interface FileFault {
  package: string;
  /** As its RECORD has it. */
  path: string;
  state: "missing" | "modified" | "unreadable";
  /** The other packages that list it, and so may have overwritten it. */
  alsoIn?: string[];
}

/** "accepted": `pip check` fails, but only over what the user has overruled. */
export function verdictOf({ unmet, unusable, files }: Check): "ok" | "accepted" | "broken" {
  if (unusable.length > 0 || files?.faults.length || unmet.some(({ accepted }) => !accepted)) return "broken";
  return unmet.length ? "accepted" : "ok";
}

/** An installed package as a requirement. That is null where its name or version does not fit into one. */
export interface Frozen {
  name: string;
  version: string;
  requirement: string | null;
  installer?: string;
  origin?: InstallOrigin;
}

/** For an environment whose packages fit together. Its Python may still fail to start, or not find them. */
export function describeSoundness({ warningDetails }: Warned): string {
  return warningDetails.some(({ kind }) => kind === "interpreter") ? "Dependencies met" : "Nothing broken";
}
