export { declaredFacts, packageFacts } from "./facts";
export { outdated } from "./outdated";
export { ruleEffects } from "./rule-effects";
export { environmentSubject, resolutionSubject, type Subject } from "./subject";
export { whatIf } from "./what-if";
