// What a maintainer looks for in a project that resolves.

export interface Overview {
  schema: 1;
}
