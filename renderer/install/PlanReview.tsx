import type { ReactElement } from "react";
import { describeUnmet, type Plan, type Review } from "../../shared/model/plan";
import { describeSource } from "../../shared/model/source";
import { count, formatBytes, someOf } from "../../shared/text";
import { Warnings } from "../package/Overview";
import { useStore } from "../store";

const ACTIONS = { add: "+ add", upgrade: "↑ upgrade", downgrade: "↓ downgrade", reinstall: "↻ reinstall" };

export function PlanReview({ review: { plan, resolution } }: { review: Review }): ReactElement {
  const drawn = useStore((state) => state.solved?.resolution.target.label);
  if (!plan) {
    return (
      <>
        <p className="callout red" role="alert">
          This project does not resolve for the environment's {resolution.target.label}.
        </p>
        {resolution.conflicts.map(({ title, explanation }) => (
          <p key={explanation}>
            <strong>{title}.</strong> {explanation}
          </p>
        ))}
      </>
    );
  }
  const { environment, changes, unchanged } = plan;
  const built = changes.filter(({ file }) => file.source).map(({ name }) => name);
  const sizes = changes.flatMap(({ file }) => file.size ?? []);
  const total =
    sizes.length && sizes.length === changes.length ? `, ${formatBytes(sizes.reduce((a, b) => a + b))}` : "";
  return (
    <>
      <p>
        {environment.create ? "Creates" : "Changes"} <code>{environment.path}</code>, with Python {environment.python}.{" "}
        {changes.length
          ? `${count(changes.length, built.length ? "package" : "wheel")}${total}.`
          : "There is nothing to do."}{" "}
        {unchanged.length > 0 && `${count(unchanged.length, "package is", "packages are")} already there.`}
      </p>
      {drawn !== resolution.target.label && (
        <p className="callout">
          The graph is for {drawn}. This plan was resolved for the environment's own {resolution.target.label}.
        </p>
      )}
      {built.length > 0 && (
        <p className="callout amber">
          Installing builds {someOf(built)} from source, which runs {built.length > 1 ? "their" : "its"} code on this
          machine, with your rights.
        </p>
      )}
      {changes.length > 0 && (
        <div className="plan">
          <table>
            <thead>
              <tr>
                <th>Change</th>
                <th>Package</th>
                <th>Version</th>
                {sizes.length > 0 && <th className="size">Size</th>}
              </tr>
            </thead>
            <tbody>
              {changes.map(({ action, name, version, installed, file }) => (
                <tr key={name}>
                  <td className={action}>{ACTIONS[action]}</td>
                  <td>
                    {name} {file.source && <small>{describeSource(file)}</small>}
                  </td>
                  <td>
                    <code>{installed ? `${installed} → ${version}` : version}</code>
                  </td>
                  {sizes.length > 0 && <td className="size">{file.size && formatBytes(file.size)}</td>}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
      <Unmet plan={plan} />
      <Warnings warnings={resolution.warnings} />
    </>
  );
}

export function Unmet({ plan }: { plan: Plan }): ReactElement | null {
  if (plan.unmet.length === 0) return null;
  return (
    <section className="stack">
      <h3>pip check will report</h3>
      {plan.unmet.map((unmet) => (
        <p key={describeUnmet(unmet)} className={`callout ${unmet.cause === "install" ? "red" : "amber"}`}>
          {describeUnmet(unmet)}
        </p>
      ))}
    </section>
  );
}
