// The `keyring` command, asked as pip's subprocess provider asks it.
import { existsSync } from "node:fs";
import { attempt, located, runProgram } from "../../system";
import type { Login } from "./credentials";

function toLogin(output: string): Login | undefined {
  // A back end may print before the answer, as Azure's credential provider does.
  const answer = attempt((): unknown => JSON.parse(output.trim().split("\n").at(-1) ?? ""));
  if (typeof answer !== "object" || answer === null || !("password" in answer)) return undefined;
  const user = "username" in answer && typeof answer.username === "string" ? answer.username : "";
  return typeof answer.password === "string" ? { user, password: answer.password } : undefined;
}

/** The first login that keyring has for these services. It has no time limit, since it may wait for the user to sign in. */
export async function askKeyring(
  services: readonly string[],
  user: string | undefined,
  signal: AbortSignal,
  requireConsent: () => void,
): Promise<Login | undefined> {
  // Such a word would be taken for an option, and one of those loads code.
  if (!existsSync(located("keyring")) || [user, ...services].some((word) => word?.startsWith("-"))) return undefined;
  requireConsent();
  const run = (...words: string[]): ReturnType<typeof runProgram> =>
    runProgram("keyring", [...words, ...(user ? [user] : [])], {
      env: { PYTHONIOENCODING: "utf-8" },
      signal,
      ownGroup: true,
    }).catch(() => {
      signal.throwIfAborted();
      return { succeeded: false, stdout: "", log: "" };
    });
  for (const service of services) {
    const { succeeded, stdout, log } = await run("--mode=creds", "--output=json", "get", service);
    const login = succeeded ? toLogin(stdout) : undefined;
    if (login) return login;
    // Before release 25.2.1, keyring can only give the password of a user that it is told.
    if (succeeded || !user || !log.includes("--mode=creds")) continue;
    const older = await run("get", service);
    if (older.succeeded) return { user, password: older.stdout.replace(/\r?\n$/, "") };
  }
  return undefined;
}
