import { UnknotError } from "../../../shared/errors";
import type { CoreMetadata } from "../../../shared/packaging";
import type { PackageSource } from "./pages/package-source";

/** A source that holds only metadata. It resolves with no network, and has nothing to install. */
export function recordedSource(name: string, releases: readonly CoreMetadata[]): PackageSource {
  const noFiles = (): never => {
    throw new UnknotError(`${name} holds only recorded metadata, so it cannot use a URL`);
  };
  return {
    places: [name],
    list: async (project) => ({
      distributions: releases
        .filter((metadata) => metadata.name === project)
        .map((metadata) => ({ version: metadata.version, tags: ["py3-none-any"], metadata })),
      skipped: [],
    }),
    projectNames: async () => releases.map((metadata) => metadata.name),
    open: noFiles,
    metadata: noFiles,
    isCheap: () => true,
  };
}
