// Loaded into a real Unknot with `node --require`. It counts each call that changes the disk below FAULT_ROOT, and at
// call number FAULT_AT it does FAULT: "kill" is SIGKILL, "stop" waits for standard input, and any other is an error's code.
// With FAULT_PATH, the first FAULT_AT renames of a path that ends so fail instead.
const fs = require("node:fs");

const { FAULT, FAULT_ROOT, FAULT_PATH } = process.env;
const faultAt = Number(process.env.FAULT_AT);
const { writeSync, readSync } = fs;
const descriptors = new Set();
let calls = 0;
let depth = 0;

const isWatched = (value) => descriptors.has(value) || String(value).startsWith(FAULT_ROOT);

function before(name, [first, second]) {
  if (!isWatched(first) && !(/rename|copyFile|symlink/.test(name) && isWatched(second))) return;
  if (/^open/.test(name) && !/[wa]/.test(second)) return;
  if (FAULT_PATH && !(/rename/.test(name) && [first, second].some((each) => each.endsWith(FAULT_PATH)))) return;
  calls++;
  if (FAULT === "stop" ? calls !== faultAt : FAULT_PATH ? calls > faultAt : calls !== faultAt) return;
  if (FAULT === "stop") {
    writeSync(2, "stopped\n");
    for (let read; read === undefined; ) {
      try {
        read = readSync(0, Buffer.alloc(1));
      } catch {
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
      }
    }
    return;
  }
  // A write gets half way.
  if (name === "writeFileSync" && descriptors.has(first))
    writeSync(first, Buffer.from(second).subarray(0, second.length >> 1));
  if (FAULT === "kill") process.kill(process.pid, "SIGKILL");
  throw Object.assign(new Error(`${FAULT}: made to fail`), { code: FAULT, path: String(first) });
}

for (const stem of ["rename", "mkdir", "rmdir", "unlink", "writeFile", "copyFile", "symlink", "open"]) {
  const name = `${stem}Sync`;
  const [sync, withCallback, promised] = [fs[name], fs[stem], fs.promises[stem]];
  fs[name] = (...words) => {
    // One call may be made of others.
    if (depth === 0) before(name, words);
    depth++;
    try {
      const result = sync(...words);
      if (stem === "open" && isWatched(words[0])) descriptors.add(result);
      return result;
    } finally {
      depth--;
    }
  };
  fs.promises[stem] = async (...words) => {
    before(stem, words);
    return promised(...words);
  };
  // A recursive rm is made of these two.
  if (stem === "unlink" || stem === "rmdir")
    fs[stem] = (...words) => {
      try {
        before(stem, words);
      } catch (error) {
        return words.at(-1)(error);
      }
      return withCallback(...words);
    };
}

const { closeSync } = fs;
fs.closeSync = (descriptor) => {
  descriptors.delete(descriptor);
  return closeSync(descriptor);
};
process.on("exit", () => writeSync(2, `calls: ${calls}\n`));
