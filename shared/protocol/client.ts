import { BuildFailed, BuildRefused, NeedsConsent, UnknotError, UnreachableError } from "../errors";
import type { CallOptions, Channel, Reply, Results } from "./api";
import type { MenuCommand } from "./commands";
import type { Method, Params, Request } from "./schemas";

interface Waiting extends CallOptions<unknown> {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/** The page's side of the protocol. A cancelled call settles only when the worker has stopped, or rolled back. */
export class Client {
  private readonly waiting = new Map<number, Waiting>();
  private nextId = 1;
  private closed = false;

  constructor(
    private readonly channel: Channel,
    private readonly onCommand?: (command: MenuCommand) => void,
  ) {
    channel.onMessage((message) => this.receive(JSON.parse(String(message))));
    channel.onClose(() => this.close());
  }

  call<M extends Method>(method: M, params: Params[M], options: CallOptions<Results[M]> = {}): Promise<Results[M]> {
    const id = this.nextId++;
    return new Promise((resolve, reject) => {
      options.signal?.throwIfAborted();
      if (this.closed) throw connectionLost();
      this.waiting.set(id, {
        ...options,
        reject,
        onPartial: options.onPartial as Waiting["onPartial"],
        resolve: (result) => resolve(result as Results[M]),
      });
      options.signal?.addEventListener("abort", () => this.waiting.has(id) && this.send({ cancel: id }), {
        once: true,
      });
      this.send({ id, method, params });
    });
  }

  close(): void {
    this.closed = true;
    for (const { reject } of this.waiting.values()) reject(connectionLost());
    this.waiting.clear();
  }

  private send(request: Request): void {
    this.channel.send(JSON.stringify(request));
  }

  private receive(reply: Reply): void {
    if (reply.kind === "command") {
      this.onCommand?.(reply.command);
      return;
    }
    const call = this.waiting.get(reply.id);
    if (reply.kind === "result" || reply.kind === "error") this.waiting.delete(reply.id);
    if (reply.kind === "progress") call?.onProgress?.(reply.progress);
    else if (reply.kind === "error") call?.reject(toError(reply));
    else if (reply.kind === "partial") call?.onPartial?.(reply.result);
    else call?.resolve(reply.result);
  }
}

function toError({ message, cancelled, unreachable, log, question, wishes }: Extract<Reply, { kind: "error" }>): Error {
  if (log !== undefined) return new BuildFailed(message, log);
  if (wishes) return new NeedsConsent(wishes);
  if (question) return new BuildRefused(message, question);
  const error = unreachable ? new UnreachableError(message) : new UnknotError(message);
  return Object.assign(error, cancelled && { name: "AbortError" });
}

function connectionLost(): UnknotError {
  return new UnknotError("The connection to Unknot's engine was lost.");
}
