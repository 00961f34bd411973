import { useRef } from "react";

/** The value or, for as long as `isHeld`, what it was when that began. A new `owner` lets go of it. */
export function useHeld<T>(value: T, isHeld: boolean, owner: unknown): T {
  const last = useRef({ value, owner });
  if (!isHeld || last.current.owner !== owner) last.current = { value, owner };
  return last.current.value;
}
