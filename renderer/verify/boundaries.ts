import { useMemo } from "react";
import { useStore } from "../store";

/** Where, among a project's releases, the names that `user` takes from it come or go. */
export interface Boundary {
  user: string;
  names: string[];
  has: string;
  lacks: string;
}

/** All that are known of one project. They are facts about its releases, so those that a fix brought up count too. */
export function useBoundaries(name: string | undefined): Boundary[] {
  const gathered = useStore((state) => state.gathered);
  const verification = useStore((state) => state.verification);
  return useMemo(() => {
    const found = [verification, ...[...gathered.values()].map(({ evidence }) => evidence)]
      .flatMap((each) => each?.remedies ?? [])
      .flatMap(({ package: user, dependency, names, boundary }) =>
        boundary && dependency === name ? { user, names, ...boundary } : [],
      );
    return [...new Map(found.map((each) => [`${each.user} ${each.lacks}`, each])).values()];
  }, [gathered, verification, name]);
}
