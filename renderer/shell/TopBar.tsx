import { House, Redo2, Search, Undo2 } from "lucide-react";
import type { ReactElement } from "react";
import { describeSoundness } from "../../shared/model";
import { COMMANDS, MENUS, type MenuName } from "../../shared/protocol/commands";
import { count } from "../../shared/text";
import { AdvisoryCount } from "../advisories/AdvisorySummary";
import { MakeProject } from "../environment/MakeProject";
import { useStore } from "../store";
import { isDirty, type OpenProject } from "../store/project";
import { allRules, isResolved } from "../store/view";
import { Button } from "../ui/Button";
import { IconButton } from "../ui/IconButton";
import { Popover } from "../ui/Popover";
import { useBreaks } from "../verify/breaks";
import { canVerify } from "../verify/slice";
import { actionsOf, runCommand } from "./commands";
import { describeKeys } from "./shortcuts";
import { TargetPicker } from "./TargetPicker";

export function TopBar({ project }: { project: OpenProject }): ReactElement {
  const { close, undo, redo, save, select, revealEdge, showConflict, chooseEnvironment } = useStore.getState();
  const graph = useStore((state) => state.graph);
  const solved = useStore((state) => state.solved);
  const resolves = useStore(isResolved);
  const isVerifiable = useStore(canVerify);
  const breaks = useBreaks();
  const isEnvironment = project.kind === "environment";
  const conflicts = graph?.resolution.conflicts.length ?? 0;
  const rules = allRules(project.draft.rules, solved).filter((rule) => rule.enabled !== false);
  const cannotInstall = !project.projectFile
    ? "The sample holds only metadata. Open a file of your own to install."
    : resolves
      ? undefined
      : "Only a project that resolves can be installed.";
  const [firstBreak] = breaks;
  // The overview has all the breaks, but it gives way to a conflict.
  const showBreaks = (): void => (firstBreak && conflicts > 0 ? revealEdge(firstBreak) : select(undefined));
  return (
    <header className="top-bar row">
      <IconButton icon={House} label="Close project" onClick={close} />
      <h1 className="clip" title={project.projectFile ?? project.python}>
        {project.name}
      </h1>
      {!isEnvironment && <TargetPicker draft={project.draft} />}
      {conflicts > 0 && (
        <Button className="pill red" onClick={() => showConflict(0)}>
          ✕ {count(conflicts, isEnvironment ? "problem" : "conflict")}
        </Button>
      )}
      {resolves && !(isEnvironment && firstBreak) && (
        <span className="pill green">
          ✓ {isEnvironment && graph ? describeSoundness(graph.resolution) : "Resolved"}
        </span>
      )}
      {firstBreak && (
        <Button className="pill red" onClick={showBreaks}>
          ✕ {count(breaks.length, "break")}
        </Button>
      )}
      <AdvisoryCount />
      {rules.length > 0 && <span className="pill amber">{count(rules.length, "rule")}</span>}
      <span className="gap" />
      <Button className="find row" title={MENUS.View.palette.label} onClick={() => runCommand("palette")}>
        <Search size={14} aria-hidden />
        <span className="clip">{MENUS.View.palette.label}</span>
        <kbd>{describeKeys(MENUS.View.palette.keys)}</kbd>
      </Button>
      {!isEnvironment && (
        <span className="row tight">
          <IconButton icon={Undo2} label="Undo" disabled={project.past.length === 0} onClick={undo} />
          <IconButton icon={Redo2} label="Redo" disabled={project.future.length === 0} onClick={redo} />
        </span>
      )}
      {(["Distribution", "Export"] as const).map((menu) => (
        <Popover key={menu} label={menu} alignRight>
          {(done) => <Menu name={menu} done={done} />}
        </Popover>
      ))}
      {isEnvironment && (
        <>
          <Button disabled={!isVerifiable} onClick={() => runCommand("verify")}>
            Verify…
          </Button>
          <Button onClick={() => runCommand("history")}>History…</Button>
        </>
      )}
      {project.projectFile && (
        <Button disabled={!isDirty(project)} onClick={() => save()}>
          Save
        </Button>
      )}
      {isEnvironment ? (
        graph && <MakeProject graph={graph} />
      ) : (
        <Button primary title={cannotInstall} disabled={cannotInstall !== undefined} onClick={chooseEnvironment}>
          Review install…
        </Button>
      )}
    </header>
  );
}

function Menu({ name, done }: { name: MenuName; done(): void }): ReactElement {
  const actions = actionsOf(useStore());
  return (
    <div className="menu">
      {COMMANDS.filter(({ menu }) => menu === name).map(({ id, label }) => (
        <Button
          key={id}
          disabled={!actions[id]}
          onClick={() => {
            done();
            runCommand(id);
          }}
        >
          {label}
        </Button>
      ))}
    </div>
  );
}
