// That data as text: for a terminal, as Markdown, and as the files that pip reads.

export * from "./advisories";
export * from "./answers";
export * from "./audit";
export * from "./bundle";
export * from "./changelog";
export * from "./check";
export * from "./conflicts";
export * from "./evidence";
export * from "./exports";
export * from "./graph-text";
export * from "./impact-markdown";
export * from "./markdown";
export * from "./package-list";
export * from "./plan";
export * from "./project";
export * from "./tree";
export * from "./trial";
export * from "./upgrade";
export * from "./verification";
