import { Pencil, X } from "lucide-react";
import { type ReactElement, useState } from "react";
import { type Flavour, labelFault, lineageOf, parentsOf } from "../../shared/model";
import { count, listOf } from "../../shared/text";
import { Button, LinkButton } from "../ui/Button";
import { Checkbox } from "../ui/Checkbox";
import { Field } from "../ui/Field";
import { Form } from "../ui/Form";
import { IconButton } from "../ui/IconButton";
import { TextArea } from "../ui/TextArea";
import { typedPath } from "../ui/typed-path";
import { AdjustmentList } from "./AdjustmentList";

function withParents(flavour: Flavour, parents: string[]): Flavour {
  return { ...flavour, extends: parents.length > 1 ? parents : parents[0] };
}

/** Those that extend `old` follow a change of its name. */
function replaced(flavours: Flavour[], old: Flavour, now: Flavour): Flavour[] {
  return flavours.map((each) => {
    if (each === old) return now;
    const parents = parentsOf(each);
    if (now.name === old.name || !parents.includes(old.name)) return each;
    return withParents(
      each,
      parents.map((name) => (name === old.name ? now.name : name)),
    );
  });
}

const linesOf = (text: string): string[] =>
  text.split("\n").flatMap((line) => line.replace(/(?:^|\s)#.*/, "").trim() || []);

function describe(flavour: Flavour): string {
  const { requirements = [], "requirement-files": files = [] } = flavour;
  return listOf([
    ...parentsOf(flavour),
    ...files,
    ...(requirements.length ? [count(requirements.length, "requirement")] : []),
  ]);
}

interface Props {
  flavours: Flavour[];
  onChange(flavours: Flavour[]): void;
}

export function Flavours({ flavours, onChange }: Props): ReactElement {
  const [edited, setEdited] = useState<Flavour>();
  const isExtended = ({ name }: Flavour): boolean =>
    flavours.some((each) => each.name !== name && parentsOf(each).includes(name));
  function finish(old: Flavour, now?: Flavour): void {
    if (now) onChange(flavours.includes(old) ? replaced(flavours, old, now) : [...flavours, now]);
    setEdited(undefined);
  }
  if (edited) return <FlavourForm flavour={edited} all={flavours} onDone={(now) => finish(edited, now)} />;
  return (
    <section className="stack">
      <h3>Flavours</h3>
      {flavours.map((flavour, i) => (
        <div className="card stack" key={i}>
          <div className="row tight">
            <span className="gap">
              <strong>{flavour.name}</strong> <small>{describe(flavour)}</small>
            </span>
            <IconButton icon={Pencil} label={`Edit the flavour ${flavour.name}`} onClick={() => setEdited(flavour)} />
            <IconButton
              icon={X}
              label={
                isExtended(flavour) ? `Another flavour extends ${flavour.name}` : `Remove the flavour ${flavour.name}`
              }
              disabled={isExtended(flavour)}
              onClick={() => onChange(flavours.filter((each) => each !== flavour))}
            />
          </div>
          <AdjustmentList
            table={flavour}
            onChange={(part) => onChange(replaced(flavours, flavour, { ...flavour, ...part }))}
          />
        </div>
      ))}
      <LinkButton onClick={() => setEdited({ name: "" })}>Add a flavour…</LinkButton>
    </section>
  );
}

interface FormProps {
  flavour: Flavour;
  all: Flavour[];
  onDone(flavour?: Flavour): void;
}

function FlavourForm({ flavour, all, onDone }: FormProps): ReactElement {
  const [name, setName] = useState(flavour.name);
  const [parents, setParents] = useState(parentsOf(flavour));
  const [text, setText] = useState(flavour.requirements?.join("\n") ?? "");
  const isTaken = all.some((each) => each !== flavour && each.name.toLowerCase() === name.toLowerCase());
  const error = isTaken ? "Another flavour has this name." : labelFault(name);
  const [files, setFiles] = useState(flavour["requirement-files"]?.join("\n") ?? "");
  function keep(): void {
    const lists = { requirements: linesOf(text), "requirement-files": linesOf(files).map(typedPath) };
    onDone(withParents({ ...flavour, name, ...lists }, parents));
  }
  return (
    <Form className="card stack" onSubmit={keep}>
      <Field label="Name of the flavour" value={name} error={name ? error : undefined} onChange={setName} autoFocus />
      {all
        .filter((each) => !lineageOf(all, each.name).includes(flavour))
        .map(({ name: other }) => (
          <Checkbox
            key={other}
            checked={parents.includes(other)}
            onChange={(checked) => setParents(checked ? [...parents, other] : parents.filter((each) => each !== other))}
          >
            Extends {other}
          </Checkbox>
        ))}
      <TextArea
        label="Its own requirements"
        placeholder="What it adds to the project, one requirement a line"
        rows={4}
        value={text}
        onChange={setText}
      />
      <TextArea
        label="Its requirement files"
        placeholder="Requirement files, one path a line"
        rows={2}
        value={files}
        onChange={setFiles}
      />
      <div className="row">
        <span className="gap" />
        <Button onClick={() => onDone()}>Discard</Button>
        <Button type="submit" disabled={error !== undefined}>
          Keep the flavour
        </Button>
      </div>
    </Form>
  );
}
