// Keeps projects from one solve to the next, for as long as their listings are kept.
import { getOrCreate } from "../../../../shared/collections";
import { compareVersions, type Target } from "../../../../shared/packaging";
import type { Distribution } from "../../index";
import { Project, type ReleaseOrder } from "./project";
import { type Release, type Suitability, toReleases } from "./releases";

/** All that a project is made from. */
interface ProjectParts {
  direct: Release[];
  listed: readonly Distribution[];
  suitability: Suitability;
  order: ReleaseOrder;
}

const tagRanks = new WeakMap<Target, ReadonlyMap<string, number>>();
const latest = new WeakMap<
  ProjectParts["listed"],
  Pick<ProjectParts, "suitability" | "order"> & { project: Project }
>();

export function tagRanksOf(target: Target): ReadonlyMap<string, number> {
  return getOrCreate(tagRanks, target, () => new Map(target.tags.map((tag, rank) => [tag, rank])));
}

export function rememberedProject(name: string, { direct, listed, suitability, order }: ProjectParts): Project {
  const earlier = direct.length === 0 ? latest.get(listed) : undefined;
  if (earlier?.project.name === name && isAlike(earlier.suitability, suitability) && isAlike(earlier.order, order))
    return earlier.project;

  const releases = toReleases(listed, suitability);
  if (direct.length > 0)
    return new Project(
      name,
      [...direct, ...releases].sort((a, b) => compareVersions(a.version, b.version)),
      order,
    );
  const project = new Project(name, releases, order);
  latest.set(listed, { suitability, order, project });
  return project;
}

function isAlike<T extends object>(a: T, b: T): boolean {
  for (const key in a)
    if (a[key] !== b[key] && !(Array.isArray(a[key]) && JSON.stringify(a[key]) === JSON.stringify(b[key])))
      return false;
  return true;
}
