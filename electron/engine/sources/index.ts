export type { MayBuild } from "./builder";
export {
  hasStaticDependencies,
  type Pyproject,
  pyprojectSchema,
  type UvSettings,
  type UvSource,
} from "./pyproject-schema";
export { SourceMemory, Sources } from "./sources";
