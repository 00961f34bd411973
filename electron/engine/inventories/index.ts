export { audit } from "./audit";
export { ARCHIVE, inventoryOf, LITTER, readManifest, recordIn, withBundleFiles } from "./bundle-reader";
export { describeInstallation } from "./installation";
export { diff } from "./read";
export { toSbom } from "./sbom";
