// What one Python module gives and takes. It is plain data, which is cached.

/** Changes with these types, and with whatever else would make a cached summary wrong. */
export const SUMMARY_FORMAT = 1;

/** A module and a path of attributes, spelt as an entry point is: "os:", "os:path" or "os:path.join". */
export type Reference = string;

/** What a name is bound to: a reference, a plain function, or something that reading cannot tell. */
export type Binding = Reference | typeof FUNCTION | typeof UNKNOWN;
export const FUNCTION = "def";
export const UNKNOWN = "";

/** An "outline" is quick, and may list uses that are guarded or that mean something else. */
export type Depth = "outline" | "whole";

export interface Use {
  /** An "annotation" is evaluated as its function is defined, up to Python 3.13. */
  kind: "import" | "attribute" | "base-class" | "annotation";
  /** What is imported, or what the attributes are taken from. */
  of: Reference;
  attributes?: string;
  /**
   * Absent if importing the module is certain to get here. With "required", a failure is caught only to raise another
   * error. Other guarded uses are not kept.
   */
  when?: "call" | "required";
  /** Only in the summary of a whole file. */
  line?: number;
  source?: string;
}

export interface ModuleSummary {
  /** Every name that any branch binds. */
  names: [name: string, binding: Binding][];
  /** The modules of its star imports. */
  stars: string[];
  /** Its `__all__`, if that is only ever a list of plain strings. */
  exported?: string[];
  /** With "asked" it may answer for other names as it runs. With "open" it writes names that reading cannot see. */
  dynamic?: "asked" | "open";
  /** Whether it adds to the import system, and so may have submodules that are no files. */
  makesModules?: boolean;
  /** Whether it can give names to a module that imports it: by writing there, or by a hook in the import system. */
  reachesOut?: "writes" | "hooks";
  uses: Use[];
  /** The attributes of other modules that it sets. A last attribute of "*" stands for any. */
  patches: Reference[];
}

export function splitReference(reference: Reference): [module: string, attributes: string[]] {
  const colon = reference.indexOf(":");
  return [reference.slice(0, colon), colon === reference.length - 1 ? [] : reference.slice(colon + 1).split(".")];
}

export function extended(reference: Reference, attributes: readonly string[]): Reference {
  const gap = reference.endsWith(":") || attributes.length === 0 ? "" : ".";
  return reference + gap + attributes.join(".");
}
