import type { ReactElement } from "react";
import { type Dependency, isDropped } from "../../shared/model";
import { useStore } from "../store";
import { LinkButton } from "../ui/Button";
import { useFew } from "../ui/Few";

export function PackageLink({ name }: { name: string }): ReactElement {
  return <LinkButton onClick={() => useStore.getState().reveal(name)}>{name}</LinkButton>;
}

export function PackageLinks({ names }: { names: readonly string[] }): ReactElement {
  const { shown, toggle } = useFew(names, 12);
  return (
    <>
      <ul className="names row wrap">
        {shown.map((name) => (
          <li key={name}>
            <PackageLink name={name} />
          </li>
        ))}
      </ul>
      {toggle}
    </>
  );
}

export function StatePill({ state }: { state: Dependency["state"] | "dropped" }): ReactElement | null {
  if (state === "met") return null;
  return state === "unmet" ? <span className="pill red">✕ not met</span> : <span className="pill amber">{state}</span>;
}

export function stateOf(dependency: Dependency): Dependency["state"] | "dropped" {
  return isDropped(dependency) ? "dropped" : dependency.state;
}

export function keyOf({ from, extra, requirement, origin }: Dependency): string {
  return `${from} ${extra} ${requirement} ${origin?.source} ${origin?.line}`;
}
