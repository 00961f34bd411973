// No index, proxy or environment of this machine's may reach a test, or anything that it starts.
import fs from "node:fs";
import { devNull, tmpdir } from "node:os";
import path from "node:path";
import { beforeEach, onTestFinished } from "vitest";

for (const name of Object.keys(process.env)) {
  if (
    /^(PIP_|UV_|POETRY_|PDM_|PIPENV_|PYTHON|VIRTUAL_ENV$|INIT_CWD$|UNKNOT_(?!TEST_))|_PROXY$|_CA_BUNDLE$|^SSL_CERT_|^GIT_/i.test(
      name,
    )
  )
    delete process.env[name];
}
Object.assign(process.env, {
  PIP_CONFIG_FILE: process.platform === "win32" ? "nul" : devNull,
  PIP_DISABLE_PIP_VERSION_CHECK: "1",
  // Nothing fetches OSV's export. A test of that sets this to a server of its own.
  UNKNOT_OSV_URL: "off",
  UV_NO_CONFIG: "1",
  NETRC: devNull,
  PYTHON_KEYRING_BACKEND: "keyring.backends.null.Keyring",
  GIT_CONFIG_GLOBAL: devNull,
  GIT_CONFIG_NOSYSTEM: "1",
});

// Recent projects and unsaved edits belong to one test.
beforeEach(() => {
  process.env.UNKNOT_STATE_DIR = fs.mkdtempSync(path.join(tmpdir(), "unknot-state-"));
  const folder = process.env.UNKNOT_STATE_DIR;
  onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
});
