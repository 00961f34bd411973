// Folders, archives and repositories, and building them. Start at sources.ts.

export {
  buildableSchema,
  hasStaticDependencies,
  type PoetryDependencies,
  type PoetrySettings,
  poetryDependenciesSchema,
  poetrySchema,
  tableDependencySchema,
} from "./buildable";
export type { MayBuild } from "./builder";
export { SourceMemory, Sources } from "./sources";
