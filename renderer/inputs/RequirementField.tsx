import { type ReactElement, useMemo } from "react";
import { formatSpecifier, withSpecifier } from "../../shared/packaging";
import { useFacts } from "../backend/use-answer";
import { tryRequirement } from "../ruler/claims";
import { RangeRow } from "../ruler/RangeRow";
import { Ruler } from "../ruler/Ruler";
import { usePackageRows } from "../ruler/use-rows";
import { useStore } from "../store";
import { Field } from "../ui/Field";
import { useBoundaries } from "../verify/boundaries";
import { completions, nameIn } from "./completion";

const TYPING_MS = 200;

interface Props {
  value: string;
  error?: string;
  /** What the ruler calls the range that is being chosen. */
  rangeLabel: string;
  onChange(value: string): void;
}

/** A requirement, typed with completion or chosen on the ruler of its project's releases. */
export function RequirementField({ value, error, rangeLabel, onChange }: Props): ReactElement {
  const graph = useStore((state) => state.graph);
  const names = useMemo(() => graph?.names() ?? [], [graph]);
  const name = nameIn(value);
  const { answer } = useFacts(name, name && graph?.has(name) ? 0 : TYPING_MS);
  const rows = usePackageRows(graph, name);
  const boundaries = useBoundaries(name);
  const parsed = tryRequirement(value);
  const releases = answer?.releases ?? [];
  const pinned = releases.find(({ version }) => parsed && formatSpecifier(parsed.specifier) === `==${version}`);
  return (
    <>
      <Field
        label="Requirement"
        placeholder="name>=1.0,<2"
        hint={
          pinned?.caveat
            ? `${name} ${pinned.version} ${pinned.caveat}.`
            : "Type it, or drag across the ruler's last row. A bare name means any version."
        }
        error={value.trim() ? error : undefined}
        completions={completions(value, names, releases)}
        value={value}
        onChange={onChange}
        data-autofocus
      />
      {name && releases.length > 0 && !parsed?.url && (
        <Ruler
          releases={releases}
          rows={rows}
          boundaries={boundaries}
          chosen={graph?.packages.get(name)?.version}
          limit={2}
        >
          {(scale) => (
            <RangeRow
              scale={scale}
              label={rangeLabel}
              specifier={parsed ? formatSpecifier(parsed.specifier) : ""}
              onChange={(specifier) => onChange(parsed ? withSpecifier(value.trim(), specifier) : name + specifier)}
            />
          )}
        </Ruler>
      )}
    </>
  );
}
