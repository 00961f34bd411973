// OSV's advisories for PyPI: fetched whole, cached, and matched against versions.
import type { Advisory, AdvisoryData, Warning } from "../../../shared/model";
import type { Version } from "../../../shared/packaging";

export interface Advisories {
  data: AdvisoryData;
  warnings: Warning[];
  /** The worst first. Those that the project accepts are among them, marked. Cheap enough to ask of every release. */
  affecting(name: string, version: Version): Advisory[];
}
