// Imported first, it lets a script load the engine, which takes its Python files as text.
import { readFileSync } from "node:fs";

const usual = require.extensions[".js"];
require.extensions[".js"] = (module, location) => {
  const file = location.replace(/\?.*/, "");
  if (file.endsWith(".py")) module.exports = readFileSync(file, "utf8");
  else usual?.(module, location);
};
