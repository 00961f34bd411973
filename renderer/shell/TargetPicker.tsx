import type { ReactElement } from "react";
import { unique } from "../../shared/collections";
import type { Draft, TargetChoice } from "../../shared/protocol/schemas";
import { useStore } from "../store";
import { Popover } from "../ui/Popover";
import { Select } from "../ui/Select";

export const PYTHONS = new Map(
  ["3.15", "3.14", "3.14t", "3.13", "3.12", "3.11", "3.10", "3.9", "3.8"].map((version) => [
    version,
    `Python ${version}`,
  ]),
);
export const PLATFORMS = new Map([
  ["windows", "Windows x64"],
  ["win_arm64", "Windows ARM64"],
  ["macos", "macOS arm64"],
  ["x86_64-apple-darwin", "macOS x86_64"],
  ["linux", "Linux x86_64"],
  ["linux_aarch64", "Linux aarch64"],
]);

export function TargetPicker({ draft: { target, flavour = "", bundle } }: { draft: Draft }): ReactElement {
  const choose = (change: TargetChoice): void => useStore.getState().edit({ target: { ...target, ...change } });
  const { python = "", platform = "" } = target;
  const found = useStore((state) => state.solved?.resolution.project?.python?.version);
  const isFolder = useStore((state) => state.solved?.resolution.project !== undefined);
  const flavours = bundle?.flavour?.map(({ name }) => name) ?? [];
  const label = [
    flavour || [],
    python || found ? `Python ${python || found}` : "This machine's Python",
    platform ? (PLATFORMS.get(platform) ?? platform) : [],
  ];
  return (
    <Popover label={label.flat().join(" · ")} title="The target to resolve for">
      {() => (
        <div className="stack target">
          <Select
            label="Python version"
            choices={choicesWith(PYTHONS, python, isFolder ? "The project's" : "This machine's")}
            value={python}
            onChange={(value) => choose({ python: value || undefined })}
          />
          <Select
            label="Platform"
            choices={choicesWith(PLATFORMS, platform, "This machine's")}
            value={platform}
            onChange={(value) => choose({ platform: value || undefined })}
          />
          {(flavours.length > 0 || flavour) && (
            <Select
              label="Flavour"
              choices={unique(["", ...flavours, flavour]).map((name) => [name, name || "None"])}
              value={flavour}
              onChange={(value) => useStore.getState().edit({ flavour: value || undefined })}
            />
          )}
        </div>
      )}
    </Popover>
  );
}

/** A project may name a target that is not among the usual ones. */
export function choicesWith(usual: ReadonlyMap<string, string>, value: string, unchosen?: string): [string, string][] {
  const all = new Map(unchosen ? [["", unchosen], ...usual] : usual);
  return [...(all.has(value) ? all : all.set(value, value))];
}
