// Package indexes: HTTP, the simple API, lazy wheels and the cache. Start at repository.ts, and then client.ts.

export {
  BUNDLE_RECORD,
  type BundledPackage,
  DEFAULT_NAMES,
  linkHash,
  MANIFEST,
  MANIFEST_FORMAT,
  type Manifest,
  parseManifest,
  Wheelhouses,
} from "./bundle-manifest";
export { cacheFolder, DiskCache } from "./cache/cache";
export { cleanCache, describeCache } from "./cache/cache-folder";
export { type ClientOptions, IndexClient } from "./client";
export { type Login, loginIn, readNetrc } from "./http/credentials";
export type { NetworkSettings } from "./http/routes";
export { type SystemProxy, systemProxyOf } from "./http/system-proxy";
export type { IndexPolicy } from "./index-policy";
export { Meter } from "./meter";
export { distributionsIn } from "./pages/compact-page";
export { fileAt } from "./pages/links";
export {
  type DirectDistribution,
  type Distribution,
  isVouchedFor,
  type Listing,
  type PackageSource,
  type Refusal,
  type Terms,
  type Tie,
} from "./pages/package-source";
export { type IndexFile, parsePage } from "./pages/simple-api";
export { recordedSource } from "./recording";
export {
  DEFAULT_INDEX,
  distinctIndexes,
  type IndexSettings,
  indexKey,
  isWheel,
  Repository,
  toIndexInUse,
} from "./repository";
export { type StoredWheel, WheelStore } from "./wheels/wheel-store";
