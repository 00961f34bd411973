import { BuildFailed, BuildRefused, isCancellation, NeedsConsent, UnknotError, UnreachableError } from "../errors";
import type { Api, CallOptions, Channel, Reply } from "./api";
import { type Method, type Params, paramsSchemas, requestSchema } from "./schemas";

/** Answers requests on a channel. Every message is validated here, before the API sees it. */
export function serveApi(api: Api, channel: Channel, describeError: (error: unknown) => string): void {
  const running = new Map<number, AbortController>();
  const reply = (message: Reply): void => channel.send(JSON.stringify(message));

  async function call<M extends Method>(method: M, params: unknown, options: CallOptions<unknown>): Promise<unknown> {
    const checked = paramsSchemas[method].safeParse(params);
    if (!checked.success) throw new UnknotError(`the ${method} request is not valid`);
    return api[method](checked.data as Params[M], options);
  }

  channel.onMessage(async (message) => {
    const request = requestSchema.safeParse(tryJson(message)).data;
    if (!request) return;
    if ("cancel" in request) return running.get(request.cancel)?.abort();
    const { id, method, params } = request;
    const controller = new AbortController();
    const { signal } = controller;
    running.set(id, controller);
    try {
      const result = await call(method, params, {
        signal,
        onProgress: (progress) => reply({ id, kind: "progress", progress }),
        onPartial: (partial) => reply({ id, kind: "partial", result: partial }),
      });
      reply({ id, kind: "result", result });
    } catch (error) {
      const unreachable = error instanceof UnreachableError;
      const log = error instanceof BuildFailed ? error.log : undefined;
      const question = error instanceof BuildRefused ? error.question : undefined;
      reply({
        id,
        kind: "error",
        message: describeError(error),
        cancelled: isCancellation(error),
        unreachable,
        log,
        question,
        wishes: error instanceof NeedsConsent ? error.permissions : undefined,
      });
    } finally {
      running.delete(id);
    }
  });
  channel.onClose(() => {
    for (const controller of running.values()) controller.abort();
  });
}

function tryJson(message: unknown): unknown {
  try {
    return typeof message === "string" ? JSON.parse(message) : undefined;
  } catch {
    return undefined;
  }
}
