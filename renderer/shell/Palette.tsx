import "./palette.css";
import { useCombobox } from "downshift";
import { type ReactElement, useMemo, useState } from "react";
import { flushSync } from "react-dom";
import { nearlyIn } from "../../shared/near-names";
import { COMMANDS } from "../../shared/protocol/commands";
import { matchingNames, namesHolding } from "../inputs/completion";
import { tryRequirement } from "../ruler/claims";
import { useStore } from "../store";
import type { State } from "../store/state";
import { Dialog } from "../ui/Dialog";
import { actionsOf } from "./commands";
import { describeKeys } from "./shortcuts";

const MAX_PACKAGES = 30;

interface Entry {
  label: string;
  note?: string;
  run(): unknown;
}

function entriesFor(query: string, state: State): Entry[] {
  const { graph, project, welcome } = state;
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const names = graph && words.length ? graph.names() : [];
  const toEntry = (name: string): Entry => ({
    label: name,
    note: graph?.packages.get(name)?.version,
    run: () => state.reveal(name),
  });

  const actions = actionsOf(state);
  const commands = COMMANDS.flatMap(({ id, label, menu, keys }): Entry[] => {
    const run = id !== "palette" && actions[id];
    return run
      ? [{ label: menu === "Export" ? `Export: ${label}` : label, note: keys && describeKeys(keys), run }]
      : [];
  });
  const recent = (project ? [] : (welcome?.recent ?? [])).map(({ source, name, place }) => ({
    label: `Open ${name}`,
    note: place,
    run: () => state.open(source),
  }));
  const asked = actions["add-requirement"] && tryRequirement(query);
  const tried =
    asked && (asked.specifier.length > 0 || !graph?.has(asked.name))
      ? [{ label: `Try ${query.trim()}…`, run: () => state.showDialog({ kind: "requirement", text: query.trim() }) }]
      : [];
  const search = (find: typeof matchingNames, isIn: (word: string, label: string) => boolean): Entry[] => [
    ...find(words.join("-"), names).slice(0, MAX_PACKAGES).map(toEntry),
    ...[...recent, ...commands].filter(({ label }) => words.every((word) => isIn(word, label.toLowerCase()))),
  ];
  const exact = search(namesHolding, (word, label) => label.includes(word));
  // With a specifier the query is a requirement to try, however near it is to a name.
  if (exact.length > 0 || (asked && asked.specifier.length > 0)) return [...exact, ...tried];
  return [...search(matchingNames, (word, label) => label.includes(word) || nearlyIn(word, label)), ...tried];
}

export function Palette(): ReactElement {
  const [query, setQuery] = useState("");
  const entries = useMemo(() => entriesFor(query, useStore.getState()), [query]);
  const { closeDialog } = useStore.getState();
  function choose(entry: Entry | undefined): void {
    if (!entry) return;
    // This dialog gives the focus back first, so that the command can move it.
    flushSync(closeDialog);
    entry.run();
  }
  const { highlightedIndex, getInputProps, getMenuProps, getItemProps } = useCombobox({
    items: entries,
    isOpen: true,
    inputValue: query,
    selectedItem: null,
    defaultHighlightedIndex: 0,
  });
  const label = { "aria-label": "Package or command", "aria-labelledby": undefined };
  const inputProps = getInputProps({
    ...label,
    onChange: (event) => setQuery(event.currentTarget.value),
    onKeyDown(event) {
      if (event.key === "Escape") closeDialog();
      if (event.key === "Enter") choose(entries[Math.max(0, highlightedIndex)]);
    },
  });
  return (
    <Dialog title="Find a package or command" className="palette" closesOutside onCancel={closeDialog}>
      <input {...inputProps} placeholder="Find a package or command" spellCheck={false} data-autofocus />
      <ul {...getMenuProps({ ...label, "aria-label": "Matches" })} className="options" hidden={entries.length === 0}>
        {entries.map((item, index) => (
          <li
            key={item.label + item.note}
            {...getItemProps({ item, index, onClick: () => choose(item) })}
            className={index === highlightedIndex ? "active" : undefined}
          >
            <span className="clip">{item.label}</span> <small className="clip">{item.note}</small>
          </li>
        ))}
      </ul>
      {entries.length === 0 && <p className="muted">Nothing matches.</p>}
    </Dialog>
  );
}
