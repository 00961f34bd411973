import "./advisories.css";
import { ShieldQuestion } from "lucide-react";
import { type ReactElement, useEffect, useState } from "react";
import type { AdvisoryData } from "../../shared/model";
import { describeAdvisoryData, describeAge } from "../../shared/reports";
import { useStore } from "../store";
import { Button, LinkButton } from "../ui/Button";

/** So that an age stays true in a window that is left open. */
function useNow(): number {
  const [, setTicks] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setTicks((ticks) => ticks + 1), 60_000);
    return () => clearInterval(timer);
  }, []);
  return Date.now();
}

function ageOf({ fetched, newest }: AdvisoryData, now: number): string {
  return `Advisories ${fetched ? "fetched" : "last changed"} ${describeAge(fetched ?? newest, now)}`;
}

/** For the status bar, where it goes with the marks in every view. */
export function AdvisoryAge(): ReactElement | null {
  const advised = useStore((state) => state.advised);
  const isFetching = useStore((state) => state.fetching?.isRunning);
  const now = useNow();
  if (!advised) return null;
  const data = advised.report?.data;
  const age = data && ageOf(data, now);
  return (
    <LinkButton
      title={data && describeAdvisoryData(data, now)}
      onClick={() => useStore.getState().showDialog({ kind: "advisories" })}
    >
      {age ?? (isFetching ? "Fetching advisories…" : "Advisories not checked")}
    </LinkButton>
  );
}

/** What agreeing to fetch means. */
export function Terms(): ReactElement {
  const address = useStore((state) => state.advised?.address);
  return (
    <>
      With your consent, Unknot downloads OSV's whole list for PyPI from <code>{address}</code>, at most once a day. No
      package name leaves this machine.
    </>
  );
}

/** How old the data is, or why there is none. `asks` says where it asks for the user's consent. */
export function DataNote({ asks = "in a dialog" }: { asks?: "here" | "in a dialog" | "nowhere" }): ReactElement {
  const { showDialog, fetchAdvisories, stopFetchingAdvisories, allowAdvisories } = useStore.getState();
  const advised = useStore((state) => state.advised);
  const { isRunning, trouble } = useStore((state) => state.fetching) ?? {};
  const offline = useStore((state) => state.offline);
  const isSample = useStore((state) => state.project?.kind === "sample");
  const now = useNow();
  const { report, leave, address, error } = advised ?? {};
  const canFetch = address !== undefined && !offline && !isSample && !isRunning;
  if (asks === "here" && canFetch && !leave && !report && !error)
    return (
      <div className="advisory-offer row">
        <ShieldQuestion size={18} aria-hidden />
        <p className="gap">
          <strong>Not checked for advisories.</strong> <Terms />
        </p>
        <Button onClick={() => allowAdvisories(true)}>Fetch advisories</Button>
      </div>
    );
  const lack = isSample
    ? "Not checked for advisories: the sample never uses the network."
    : offline
      ? "Not checked for advisories: you are offline, and there is no copy."
      : address || error
        ? "Not checked for advisories."
        : "Not checked for advisories: UNKNOT_OSV_URL is off.";
  const fault = error ?? trouble;
  return (
    <small role="status" title={report && describeAdvisoryData(report.data, now)}>
      {report ? `${ageOf(report.data, now)}.` : isRunning ? "" : advised ? lack : "Reading the advisories…"}{" "}
      {fault && !isRunning && <span className="error">{fault} </span>}
      {isRunning && (
        <>
          Fetching the advisories… <LinkButton onClick={stopFetchingAdvisories}>Cancel</LinkButton>
        </>
      )}
      {canFetch &&
        (!leave ? (
          asks !== "nowhere" && (
            <LinkButton onClick={() => showDialog({ kind: "advisories" })}>{report ? "Refresh…" : "Check…"}</LinkButton>
          )
        ) : (
          <LinkButton onClick={() => fetchAdvisories("now")}>{report ? "Refresh" : "Try again"}</LinkButton>
        ))}
    </small>
  );
}
