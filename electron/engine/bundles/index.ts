export type { BundleRequest } from "./matrix/cells";
export { solveMatrix } from "./matrix/matrix";
export { planBundles } from "./review";
export { writeBundle } from "./write";
