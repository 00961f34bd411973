import { stringify } from "smol-toml";
import { unique } from "../collections";
import { UnknotError } from "../errors";
import { Graph, isDropped } from "../model/graph";
import type { Resolution } from "../model/resolution";

/** Pins that `pip install --no-deps -r` takes, each with what brings it in. */
export function toRequirementsText(resolution: Resolution): string {
  const graph = new Graph(resolution);
  const entries = resolution.packages.map(({ name, version, file }) => {
    const dependents = graph.dependentsOf(name).filter((dependency) => !isDropped(dependency));
    const via = unique(dependents.map(({ from }) => from ?? "your requirements"));
    return `${file?.direct ? `${name} @ ${file.url}` : `${name}==${version}`}\n    # via ${via.join(", ")}\n`;
  });
  return `# Resolved by Unknot for ${resolution.target.label}\n${entries.join("")}`;
}

/** A pylock.toml (PEP 751) for the resolution's one target. */
export function toPylock({ packages, target }: Resolution): string {
  const locked = packages.map(({ name, version, file }) => {
    if (!file || Object.keys(file.hashes).length === 0) {
      throw new UnknotError(`pylock.toml needs a hash of every file, and none is known for ${name} ${version}`);
    }
    const { filename, url, hashes, size, direct } = file;
    return {
      name,
      version,
      ...(direct ? { archive: { url, size, hashes } } : { wheels: [{ name: filename, url, size, hashes }] }),
    };
  });
  return `# Resolved by Unknot for ${target.label}\n${stringify({ "lock-version": "1.0", "created-by": "unknot", packages: locked })}`;
}
