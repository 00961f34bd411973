import "./project.css";
import { Copy, LockOpen, TriangleAlert } from "lucide-react";
import type { ReactElement } from "react";
import { describeDrift, describeStale, type ProjectStatus } from "../../shared/model";
import { count } from "../../shared/text";
import { useStore } from "../store";
import { isDirty } from "../store/project";
import { isResolved } from "../store/view";
import { LinkButton } from "../ui/Button";
import { IconButton } from "../ui/IconButton";
import { writeRulesIntoUv } from "./rules-to-uv";

/** The window's title says which folder it is. */
function shortened(text: string | undefined, { manifest }: ProjectStatus): string | undefined {
  const folder = manifest.replace(/[^/\\]*$/, "");
  return folder ? text?.replaceAll(folder, "") : text;
}

/** Speaks up when the lock is not what is on show, or the environment is not what the lock says. */
export function ProjectBanner(): ReactElement | null {
  const status = useStore((state) => state.solved?.resolution.project);
  const canInstall = useStore(isResolved);
  const { arrange, chooseEnvironment } = useStore.getState();
  const drift = status && shortened(describeDrift(status), status);
  const hasLockNews = status && status.stale.length + status.moves.length > 0;
  if (!status || (!drift && !hasLockNews)) return null;
  return (
    <section className="project-banner" aria-label="Lock and environment">
      {hasLockNews && <LockNews status={status} />}
      {drift && (
        <div className="news">
          <TriangleAlert size={16} aria-hidden />
          <p>
            {drift} {!status.otherPython && <LinkButton onClick={() => arrange({ view: "table" })}>Compare</LinkButton>}{" "}
            {canInstall && !status.otherPython && <LinkButton onClick={chooseEnvironment}>Install…</LinkButton>}
          </p>
        </div>
      )}
    </section>
  );
}

function LockNews({ status }: { status: ProjectStatus }): ReactElement {
  const isUnsaved = useStore((state) => isDirty(state.project));
  const isAsLocked = useStore((state) => state.solved?.isProvisional);
  const { attempt, notify, save } = useStore.getState();
  const { lock, moves, handover, tool } = status;
  const { command, note, unseenRules = [] } = handover ?? {};
  const copy = (): Promise<void> =>
    attempt(async () => {
      await navigator.clipboard.writeText(command ?? "");
      notify({ text: `Copied. Run it in ${status.folder}` });
    });
  return (
    <div className="news">
      <LockOpen size={16} aria-hidden />
      <div>
        <p title={status.stale.join("\n")}>
          {shortened(describeStale(status), status)} {isAsLocked && "The graph is the lock as it is."}
          {moves.length > 0 &&
            `The graph differs from ${status.stale.length ? "it" : shortened(lock, status)} in ${count(moves.length, "package")}.`}
        </p>
        {tool === "uv" && unseenRules.length > 0 ? (
          <p>
            uv does not see {count(unseenRules.length, "rule")} that this needs.{" "}
            <LinkButton onClick={writeRulesIntoUv}>Write the rules into [tool.uv]</LinkButton>
          </p>
        ) : (
          command && (
            <p className="command">
              <span>
                {isUnsaved ? (
                  <>
                    <LinkButton onClick={() => save()}>Save your edits</LinkButton>, then run
                  </>
                ) : (
                  "To bring it up to date, run"
                )}
              </span>
              <code>{command}</code>
              <IconButton icon={Copy} label="Copy the command" onClick={copy} />
            </p>
          )
        )}
        {note && <p>{shortened(note, status)}</p>}
      </div>
    </div>
  );
}
