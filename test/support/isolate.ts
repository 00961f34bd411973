// No index, proxy or environment of this machine's may reach a test, or anything that it starts.
import { devNull } from "node:os";

for (const name of Object.keys(process.env)) {
  if (/^(PIP_|UV_|PYTHON|VIRTUAL_ENV$|INIT_CWD$|UNKNOT_(?!TEST_))|_PROXY$/i.test(name)) delete process.env[name];
}
Object.assign(process.env, {
  PIP_CONFIG_FILE: process.platform === "win32" ? "nul" : devNull,
  PIP_DISABLE_PIP_VERSION_CHECK: "1",
  UV_NO_CONFIG: "1",
});
