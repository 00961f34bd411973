// Folders, archives and repositories, and building them. Start at sources.ts.

export { buildableSchema, hasStaticDependencies } from "./buildable";
export type { MayBuild } from "./builder";
export { SourceMemory, Sources } from "./sources";
