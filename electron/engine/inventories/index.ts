// Reads locks, bundles, SBOMs and environments as one list of packages, to compare them. Start at read.ts.

export { audit } from "./audit";
export { ARCHIVE, inventoryOf, JUNK_FILE, readManifest, recordIn, withBundleFiles } from "./bundle-reader";
export { describeInstallation } from "./installation";
export { diff, openInventory } from "./read";
export { toSbom } from "./sbom";
