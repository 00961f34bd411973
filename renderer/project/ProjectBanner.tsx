import "./project.css";
import { LockOpen, TriangleAlert } from "lucide-react";
import type { ReactElement } from "react";
import { describeDrift, describeStale, type ProjectStatus } from "../../shared/model";
import { count } from "../../shared/text";
import { useStore } from "../store";
import { isDirty } from "../store/project";
import { isResolved } from "../store/view";
import { LinkButton } from "../ui/Button";
import { Command } from "./Command";
import { writeRulesIntoUv } from "./rules-to-uv";
import { WantedPython } from "./WantedPython";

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
  const wanted = useStore((state) => (state.status.kind === "failed" ? undefined : state.solved?.wantedPython));
  if (!drift && !hasLockNews && !wanted) return null;
  return (
    <section className="project-banner" aria-label="Lock and environment">
      {wanted && (
        <div className="news">
          <TriangleAlert size={16} aria-hidden />
          <p>
            {wanted.origin.source.replace(/.*[/\\]/, "")} is for Python <code>{wanted.range}</code>, and the target is
            not. <WantedPython />
          </p>
        </div>
      )}
      {hasLockNews && <LockNews status={status} />}
      {status && drift && (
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
  const { save } = useStore.getState();
  const { lock, moves, handover, tool } = status;
  const { command, note, unseenRules = [] } = handover ?? {};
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
            <Command text={command} notice={`Copied. Run it in ${status.folder}`}>
              {isUnsaved ? (
                <>
                  <LinkButton onClick={() => save()}>Save your edits</LinkButton>, then run
                </>
              ) : (
                "To bring it up to date, run"
              )}
            </Command>
          )
        )}
        {note && <p>{shortened(note, status)}</p>}
      </div>
    </div>
  );
}
