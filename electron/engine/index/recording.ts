import { UnknotError } from "../../../shared/errors";
import { parseMetadata } from "../../../shared/packaging/metadata";
import type { PackageSource } from "./package-source";

/** A source that holds only METADATA texts. It resolves with no network, and has nothing to install. */
export function recordedSource(name: string, texts: readonly string[]): PackageSource {
  const releases = texts.map(parseMetadata);
  const noFiles = (): never => {
    throw new UnknotError(`${name} holds only recorded metadata, so it cannot use a URL`);
  };
  return {
    places: [name],
    list: async (project) => ({
      distributions: releases
        .filter((metadata) => metadata.name === project)
        .map((metadata) => ({ version: metadata.version, tags: ["py3-none-any"], metadata })),
      unreadable: [],
    }),
    fileAt: noFiles,
    metadata: noFiles,
    isCheap: () => true,
  };
}
