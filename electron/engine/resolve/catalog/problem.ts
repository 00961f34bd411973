import type { CoreMetadata, Target } from "../../../../shared/packaging";
import type { Distribution, PackageSource } from "../../index";
import type { Inputs } from "../../projects";
import type { LockUse } from "../locks/lock-source";
import type { DeclaredUrl } from "./direct-urls";
import type { Holds } from "./hold";
import type { Preferences } from "./preferences";
/** All that decides a resolution. */
export interface Problem {
  inputs: Inputs;
  target: Target;
  source: PackageSource;
  /** Fires when `source` stops reading. */
  signal?: AbortSignal;
  /** Installed releases by name. They can be picked without a file. */
  installed?: ReadonlyMap<string, CoreMetadata>;
  /** Installed projects that the user's requirements do not reach. No upgrade strategy is about them. */
  bystanders?: ReadonlySet<string>;
  preferences?: Preferences;
  holds?: Holds;
  /** Without it, a lock's entries are read from their own files, as an install needs. */
  lockUse?: LockUse;
  /** The URLs that packages have been seen to declare. */
  declaredUrls?: readonly DeclaredUrl[];
  /** Sees what an index or a lock lists of a project, and may add to it. */
  amend?(name: string, listed: Distribution[]): Distribution[];
}
