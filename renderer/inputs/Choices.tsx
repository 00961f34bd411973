import "../sources/sources.css";
import type { ReactElement } from "react";
import { unique } from "../../shared/collections";
import { normalizeName } from "../../shared/packaging";
import type { Offers } from "../../shared/protocol/api";
import { useStore } from "../store";
import type { OpenProject } from "../store/project";
import { Section } from "../ui/Section";

const HEADINGS: Record<keyof Offers, string> = { extras: "Extras", groups: "Dependency groups" };

/** The extras or groups of a pyproject.toml or a lock. One that is chosen stays listed, so that it can be taken back. */
export function Choices({ project, of: key }: { project: OpenProject; of: keyof Offers }): ReactElement | null {
  const chosen = project.draft[key] ?? [];
  const offered = (project.offers?.[key] ?? []).map(
    (name) => chosen.find((each) => normalizeName(each) === name) ?? name,
  );
  const names = unique([...offered, ...chosen]);
  if (names.length === 0) return null;
  function toggle(name: string): void {
    const next = names.filter((each) => chosen.includes(each) !== (each === name));
    useStore.getState().edit({ [key]: next.length ? next : undefined });
  }
  return (
    <Section heading={HEADINGS[key]} className="choices">
      <fieldset className="row wrap" aria-label={HEADINGS[key]}>
        {names.map((name) => (
          <label className="row tight" key={name}>
            <input type="checkbox" checked={chosen.includes(name)} onChange={() => toggle(name)} /> {name}
          </label>
        ))}
      </fieldset>
    </Section>
  );
}
