// How a request can fail, in the user's words, and what each failure costs of its retries.
import http from "node:http";
import { messageOf, UnreachableError } from "../../../../shared/errors";
import { inMib } from "../../../../shared/limits";
import { conceal, errorCode } from "../../system";
import type { HttpResponse } from "./http";

export class NetworkError extends UnreachableError {
  constructor(
    url: string,
    cause: string,
    readonly status?: number,
  ) {
    // A query string may be a signature.
    super(conceal(`${url.replace(/[?#].*/, "")}: ${cause}`));
  }
}

const PROXY_REMEDY = '; --proxy names another proxy, perhaps with a login, and --proxy "" goes without';

export function unexpectedStatus({
  url,
  status,
  hadLogin,
}: Pick<HttpResponse, "url" | "status" | "hadLogin">): NetworkError {
  const denied = hadLogin
    ? "; check the credentials for this index"
    : "; no credentials were sent. Put them in the URL, perhaps as variables, in .netrc or in keyring";
  const hint = status === 401 || status === 403 ? denied : status === 407 ? PROXY_REMEDY : "";
  const who = status === 407 ? "proxy" : "server";
  return new NetworkError(
    url,
    `the ${who} answered ${status} ${http.STATUS_CODES[status] ?? ""}`.trimEnd() + hint,
    status,
  );
}

export function tooLarge(url: string, limit: number): NetworkError {
  return new NetworkError(url, `the answer is larger than the limit of ${inMib(limit)}`);
}

/** A hiccup costs little, a slow or hopeless failure more. */
const FAILURES = new Map([
  ["ECONNRESET", { cost: 1, text: "the connection was cut" }],
  ["EPIPE", { cost: 1, text: "the connection was cut" }],
  ["ECONNABORTED", { cost: 1, text: "the connection was cut" }],
  ["ECONNREFUSED", { cost: 3, text: "the connection was refused" }],
  ["EHOSTUNREACH", { cost: 3, text: "the host cannot be reached" }],
  ["ENETUNREACH", { cost: 3, text: "the network cannot be reached" }],
  ["EAI_AGAIN", { cost: 4, text: "the host name could not be looked up" }],
  ["ENOTFOUND", { cost: 8, text: "the host name could not be looked up" }],
  ["EPROXYBUSY", { cost: 2, text: "the proxy could not reach the server" }],
  ["ETIMEDOUT", { cost: 4, text: "the server did not answer in time" }],
]);

/** A failure of one attempt, as opposed to one in the caller's handling of the answer. */
export class AttemptFailed extends Error {
  constructor(
    readonly error: NetworkError,
    /** Of the retries. With none, the attempt made progress, and the retries start afresh. */
    readonly cost: number,
    readonly waitMs = 0,
  ) {
    super(error.message);
  }
}

export function cutShort(url: string): AttemptFailed {
  return attemptFailed(url, Object.assign(new Error(), { code: "ECONNRESET" }));
}

export function attemptFailed(url: string, error: unknown, proxy?: URL): AttemptFailed {
  const code = errorCode(error) ?? "";
  const { cost, text } = FAILURES.get(code) ?? { cost: Infinity, text: messageOf(error).trim() };
  const cause = /^(?!ERR_SSL).*(?:CERT|UNABLE_TO_VERIFY)/.test(code)
    ? `its certificate cannot be trusted (${text}); name its authority with --cert, or skip the check with --trusted-host ${new URL(url).host}`
    : text;
  const route = proxy ? ` (through the proxy ${proxy.host})${cause === text ? PROXY_REMEDY : ""}` : "";
  return new AttemptFailed(new NetworkError(url, cause + route), cost);
}
