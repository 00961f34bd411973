import "../sources/sources.css";
import type { ReactElement } from "react";
import { unique } from "../../shared/collections";
import { normalizeName } from "../../shared/packaging";
import { useStore } from "../store";
import type { OpenProject } from "../store/project";
import { Section } from "../ui/Section";

const HEADINGS = { extras: "Extras", groups: "Dependency groups" };

/** The extras or groups of a pyproject.toml or a lock. One that is chosen stays listed, so that it can be taken back. */
export function Choices({
  project,
  of: key,
}: {
  project: OpenProject;
  of: keyof typeof HEADINGS;
}): ReactElement | null {
  const { draft, offers } = project;
  const defaults = (key === "groups" && !draft.noDefaultGroups && offers?.defaultGroups) || [];
  const chosen = [...(draft[key] ?? []), ...defaults];
  const offered = (project.offers?.[key] ?? []).map(
    (name) => chosen.find((each) => normalizeName(each) === name) ?? name,
  );
  const names = unique([...offered, ...chosen]);
  if (names.length === 0) return null;
  function toggle(name: string): void {
    const next = names.filter((each) => chosen.includes(each) !== (each === name));
    const keepsDefaults = !defaults.includes(normalizeName(name));
    const named = next.filter((each) => !keepsDefaults || !defaults.includes(each));
    useStore
      .getState()
      .edit({ [key]: named.length ? named : undefined, ...(!keepsDefaults && { noDefaultGroups: true }) });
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
