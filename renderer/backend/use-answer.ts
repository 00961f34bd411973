import { useEffect, useMemo, useState } from "react";
import { isCancellation, messageOf } from "../../shared/errors";
import type { PackageFacts } from "../../shared/model";
import type { Results } from "../../shared/protocol/api";
import type { Method, Params } from "../../shared/protocol/schemas";
import { useStore } from "../store";
import { call } from "./connection";

export interface Answer<T> {
  /** While it is awaited, the answer to the question before. */
  answer?: T;
  error?: string;
  /** What `error` is the message of. */
  failure?: unknown;
  isAwaited: boolean;
}

/** Asks whenever `params` is a new object, and calls off the question before. `delay` lets typing settle. */
export function useAnswer<M extends Method>(method: M, params: Params[M] | undefined, delay = 0): Answer<Results[M]> {
  const [state, setState] = useState<{ params?: Params[M]; answer?: Results[M]; failure?: unknown }>({});
  useEffect(() => {
    if (params === undefined) return;
    const controller = new AbortController();
    const { signal } = controller;
    const show = (answer: Results[M]): void => {
      if (!signal.aborted) setState({ params, answer });
    };
    const ask = (): void => {
      call(method, params, { signal, onPartial: show }).then(show, (error: unknown) => {
        if (!signal.aborted && !isCancellation(error)) setState({ params, failure: error });
      });
    };
    const timer = delay ? setTimeout(ask, delay) : undefined;
    if (!delay) ask();
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [method, params, delay]);
  const isCurrent = state.params === params;
  const failure = isCurrent ? state.failure : undefined;
  return {
    answer: params === undefined ? undefined : state.answer,
    error: failure === undefined ? undefined : messageOf(failure),
    failure,
    isAwaited: params !== undefined && !isCurrent,
  };
}

export function useFacts(name: string | undefined, delay = 0): Answer<PackageFacts> {
  const question = useStore((state) => state.question);
  // The releases come with their advisories, so new data is a reason to ask again.
  const data = useStore((state) => state.advised?.report?.data.newest);
  const params = useMemo(() => (question && name ? { ...question, name } : undefined), [question, name, data]);
  const { answer, ...rest } = useAnswer("facts", params, delay);
  return { ...rest, answer: answer?.name === name ? answer : undefined };
}
