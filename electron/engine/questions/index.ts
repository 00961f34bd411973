// What is worked out from a resolution: what holds a package back, what a rule does, what if. Start at subject.ts.

export { declaredFacts, packageFacts } from "./facts";
export { plainly } from "./holders";
export { behindNewest, indexCatalog, outdated, withdrawn } from "./outdated";
export { ruleEffects } from "./rule-effects";
export { environmentProblem, environmentSubject, resolutionSubject, type Subject } from "./subject";
export { type WhatIfOptions, whatIf } from "./what-if";
