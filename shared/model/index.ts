// The plain data that leaves the engine, and queries on it. Start at resolution.ts.

export * from "./answers";
export * from "./bundle";
export * from "./bundle-settings";
export * from "./changes";
export * from "./check";
export * from "./draft";
export * from "./graph";
export * from "./inventory";
export * from "./line-editor";
export * from "./manifest-editor";
export * from "./paths";
export * from "./plan";
export * from "./progress";
export * from "./project";
export * from "./resolution";
export * from "./rule";
export * from "./rule-lists";
export * from "./ruler";
export * from "./source";
export * from "./status-marker";
export * from "./toml-editor";
export * from "./tree";
export * from "./trial";
export * from "./verification";
export * from "./warning";
