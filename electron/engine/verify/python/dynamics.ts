// The ways in which a module gets names that no statement of its own binds. Each test errs towards yes.
import type { ModuleSummary } from "./summary";

const READS_NAMESPACE =
  /(?:\bin |% ?|\*\*|\b(?:list|set|dict|sorted|tuple|len|dir|format_map)\(|\b(?:eval|__import__)\([^()]{0,200})(?:globals|locals|vars)\(\)(?!\[)|\b(?:globals|locals|vars)\(\)(?:\.(?:items|keys|values|get|copy|pop)\(|\[[^\][]{0,200}\](?! *(?:=(?!=)|,.{0,200}=)))/g;
const OWN_MODULE =
  /\b(?:modules(?:\[|\.get\()|import_module\()\s*__name__\s*[\]),]|\bf_globals\b[.[]|\bglobal_enum\b|\._convert_\(/;
const IMPORT_SYSTEM =
  /\bmeta_path\b|\bpath_hooks\b|\bmodules(?:\[.{0,200}\] *=(?!=)|\.(?:setdefault|update)\()|\bdeclare_namespace\b|\b__path__ *(?:[+:]?=(?!=)|\[:\]|\.(?:append|insert|extend))/;
const WRITES_ELSEWHERE =
  /\bsetattr\(\s*(?:sys\.)?_?mod(?:ule)?s?\b|(?:\bf_globals|\b_?mod(?:ule)?(?:s\[.{0,80}\])?\.__dict__)(?:\[.{0,80}\] *=(?!=)|\.(?:update|setdefault)\()/;
const CALLERS_GLOBALS = /^ *(\w+) = .{0,80}\bf_globals *$/gm;
const CALL_WITH_OWN_NAME = /(?<![\w.])([\w.]*)\((?:[^()]{0,200}[,=])?\s*__name__\s*[,)]/g;
/** Callees that only keep a module's name as a label. */
const TAKES_A_LABEL = /log|version|warn|metadata|distribution|resource|files|format|tracer|meter|extend_path/i;

const FINDS_PLUG_INS = /^for .*\b(?:iterdir|listdir|r?glob|iter_modules|walk_packages|(?:iter_)?entry_points)\(/m;
const LOADS = /\b(?:import_module|__import__|load)\(/;

function writesElsewhere(code: string): boolean {
  const aliases = code.includes("f_globals") ? [...code.matchAll(CALLERS_GLOBALS)].map(([, name]) => name) : [];
  const write = new RegExp(
    `\\b(?:${aliases.slice(0, 20).join("|")})(?:\\[.{0,80}\\] *=(?!=)|\\.(?:update|setdefault)\\()`,
  );
  return WRITES_ELSEWHERE.test(code) || (aliases.length > 0 && write.test(code));
}

/** `code` is all of the module and `statements` is its top level, both without comments and strings. */
export function dynamicsOf(
  code: string,
  statements: string,
  hasGetattr: boolean,
): Pick<ModuleSummary, "dynamic" | "makesModules" | "reachesOut"> {
  const writes = (text: string, namespace: RegExp): boolean =>
    namespace.test(text) && namespace.test(text.replace(READS_NAMESPACE, ""));
  const writesNames = writes(code, /\bglobals\(\)/) || writes(statements, /\b(?:locals\(\)|vars\(\)|exec\()/);
  const isHandedOver =
    statements.includes("__name__") &&
    [...statements.matchAll(CALL_WITH_OWN_NAME)].some(([, callee = ""]) => !TAKES_A_LABEL.test(callee));
  // A module with a __getattr__ writes to its globals to remember that function's answers.
  const isOpen = OWN_MODULE.test(code) || (writesNames && !hasGetattr);
  // Which plug-ins there are is known only as it runs, and each may add to its host.
  const loadsPlugIns = FINDS_PLUG_INS.test(statements) && LOADS.test(statements);
  return {
    dynamic: isOpen ? "open" : hasGetattr || isHandedOver || loadsPlugIns ? "asked" : undefined,
    makesModules: IMPORT_SYSTEM.test(code) || isHandedOver || undefined,
    reachesOut: writesElsewhere(code) ? "writes" : /\b(?:meta_path|path_hooks)\b/.test(code) ? "hooks" : undefined,
  };
}
