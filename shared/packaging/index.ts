// The packaging standards: names, versions, specifiers, markers, requirements, tags and metadata.

export * from "./bounds";
export * from "./declarations";
export * from "./filename";
export * from "./location";
export * from "./marker";
export * from "./metadata";
export * from "./name";
export * from "./pasted-lists";
export * from "./requirement";
export * from "./requirements-file";
export * from "./script-block";
export * from "./specifier";
export * from "./table-dependencies";
export * from "./tags";
export * from "./target";
export * from "./version";
