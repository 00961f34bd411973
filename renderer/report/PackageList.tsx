import { type KeyboardEvent, type ReactElement, useContext, useMemo, useState } from "react";
import type { Graph } from "../../shared/model/graph";
import { normalizeName } from "../../shared/packaging/name";
import { PickingContext } from "../overview/picking";
import { Button } from "../ui/Button";

/** The arrows move between the search field and the rows. */
function moveFocus(event: KeyboardEvent<HTMLElement>): void {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const stops = [...event.currentTarget.querySelectorAll<HTMLElement>("input, button")];
  stops[stops.findIndex((each) => each.matches(":focus")) + step]?.focus();
}

/** Every package, with the requirements first. A search puts the closest name first. */
export function PackageList({ graph, onPick }: { graph: Graph; onPick(): void }): ReactElement {
  const { picked, pick } = useContext(PickingContext);
  const [search, setSearch] = useState("");
  const names = useMemo(() => {
    const wanted = normalizeName(search.trim());
    const rankOf = (name: string): number =>
      wanted ? Number(!name.startsWith(wanted)) : Number(!graph.packages.get(name)?.requested);
    return graph
      .names()
      .filter((name) => name.includes(wanted))
      .sort((a, b) => rankOf(a) - rankOf(b));
  }, [graph, search]);
  function choose(name: string | undefined): void {
    if (name === undefined) return;
    pick(name);
    onPick();
  }
  const tabStop = picked && names.includes(picked) ? picked : names[0];
  return (
    <nav className="package-list" aria-label="Packages" onKeyDown={moveFocus}>
      <input
        type="search"
        aria-label="Find a package"
        placeholder="Find a package"
        value={search}
        onChange={({ target }) => setSearch(target.value)}
        onKeyDown={({ key }) => key === "Enter" && choose(names[0])}
      />
      <ul>
        {names.map((name) => {
          const { version = "missing", requested } = graph.packages.get(name) ?? {};
          return (
            <li key={name}>
              <Button
                className="package-row"
                aria-current={name === picked}
                tabIndex={name === tabStop ? 0 : -1}
                onClick={() => choose(name)}
              >
                {requested ? <b>{name}</b> : <span>{name}</span>} <small>{version}</small>
              </Button>
            </li>
          );
        })}
        {names.length === 0 && <li className="muted">No package matches.</li>}
      </ul>
    </nav>
  );
}
