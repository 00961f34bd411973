// Wheelhouses and portable Pythons. Start at review.ts, which plans them from matrix/, and then write.ts.

export type { BundleRequest, ChosenCells } from "./matrix/cells";
export { solveMatrix } from "./matrix/matrix";
export { type BundlePlanOptions, planBundles } from "./review";
export { writeBundle } from "./write";
