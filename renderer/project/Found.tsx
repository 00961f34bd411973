import "./project.css";
import { Fragment, type ReactElement } from "react";
import { useStore } from "../store";
import { Section } from "../ui/Section";

/** What was found in the folder. */
export function Found(): ReactElement | null {
  const status = useStore((state) => state.solved?.resolution.project);
  if (!status) return null;
  const { manifest, lock, environment, python } = status;
  const nameOf = (location?: string): string => location?.replace(/^.*[/\\]/, "") ?? "none";
  const entries = [
    ["Manifest", nameOf(manifest), manifest],
    ["Lock", nameOf(lock), lock],
    ["Environment", nameOf(environment), environment],
    ...(python ? [["Python", python.version, `From ${python.from}`]] : []),
  ];
  return (
    <Section heading="Project">
      <dl className="found">
        {entries.map(([term, value, title]) => (
          <Fragment key={term}>
            <dt>{term}</dt>
            <dd className="clip" title={title}>
              {value}
            </dd>
          </Fragment>
        ))}
      </dl>
    </Section>
  );
}
