import {
  type PointerEvent,
  type ReactElement,
  useContext,
  useEffect,
  useLayoutEffect,
  useMemo,
  useRef,
  useState,
} from "react";
import type { Graph } from "../../shared/model/graph";
import { PickingContext } from "../overview/picking";
import { Button } from "../ui/Button";
import { classes } from "../ui/classes";
import { MAX_WHOLE, NODE_HEIGHT, type Picture, pictureOf } from "./neighbourhood";

/** A picture is fitted to the view, but never so small that its names cannot be read. */
const LEGIBLE = 0.7;
const [MIN_ZOOM, MAX_ZOOM, ZOOM_STEP] = [0.1, 2.5, 1.25];

function curveThrough(points: Picture["edges"][number]["points"]): string {
  return points
    .map(({ x, y }, i) => {
      const before = points[i - 1];
      if (!before) return `M${x} ${y}`;
      const middle = (before.x + x) / 2;
      return `C${middle} ${before.y} ${middle} ${y} ${x} ${y}`;
    })
    .join("");
}

/** The graph around the picked package. With none it is all of a small graph, or else what is around `start`. */
export function Drawing({ graph, start, onClear }: { graph: Graph; start?: string; onClear(): void }): ReactElement {
  const { picked, pick } = useContext(PickingContext);
  const isSmall = graph.packages.size <= MAX_WHOLE;
  const opensWhole = isSmall && graph.resolution.status === "resolved";
  const subject = picked ?? (opensWhole ? undefined : start);
  const picture = useMemo(() => pictureOf(graph, subject), [graph, subject]);
  const frame = useRef<HTMLElement>(null);
  /** `x` and `y` are the point of the picture that is brought to the middle of the view. */
  const [camera, setCamera] = useState({ zoom: 1, x: 0, y: 0 });
  const { zoom } = camera;

  function fit(least: number): void {
    const { clientWidth = 0, clientHeight = 0 } = frame.current ?? {};
    const whole = Math.min(1.1, (clientWidth - 4) / picture.width, (clientHeight - 4) / picture.height);
    const { x, y } = picture.nodes.find(({ name }) => name === subject) ?? { x: 0, y: picture.height / 2 };
    // What has to be scrolled anyway may as well fill the width.
    const wide = Math.max(least, Math.min(1, (clientWidth - 16) / picture.width));
    setCamera({ zoom: whole >= least ? whole : wide, x, y });
  }
  function zoomBy(factor: number): void {
    const { scrollLeft = 0, scrollTop = 0, clientWidth = 0, clientHeight = 0 } = frame.current ?? {};
    const middle = (scrolled: number, room: number, size: number): number =>
      Math.min((scrolled + room / 2) / zoom, size / 2 + scrolled / zoom);
    setCamera({
      zoom: Math.min(MAX_ZOOM, Math.max(MIN_ZOOM, zoom * factor)),
      x: middle(scrollLeft, clientWidth, picture.width),
      y: middle(scrollTop, clientHeight, picture.height),
    });
  }
  useLayoutEffect(() => {
    const refit = (): void => fit(LEGIBLE);
    refit();
    window.addEventListener("resize", refit);
    return () => window.removeEventListener("resize", refit);
  }, [picture]);
  useLayoutEffect(() => {
    const view = frame.current;
    view?.scrollTo(camera.x * camera.zoom - view.clientWidth / 2, camera.y * camera.zoom - view.clientHeight / 2);
  }, [camera]);
  // React's own wheel listener is passive, and could not keep the browser from zooming the page.
  useEffect(() => {
    const view = frame.current;
    const onWheel = (event: WheelEvent): void => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      zoomBy(ZOOM_STEP ** Math.max(-1, Math.min(1, -event.deltaY / 50)));
    };
    view?.addEventListener("wheel", onWheel, { passive: false });
    return () => view?.removeEventListener("wheel", onWheel);
  });
  const grip = useRef({ x: 0, y: 0 });
  function grab({ target, currentTarget, pointerId, clientX, clientY }: PointerEvent): void {
    if (target instanceof Element && target.closest("button")) return;
    currentTarget.setPointerCapture(pointerId);
    grip.current = { x: clientX, y: clientY };
  }
  function drag({ currentTarget, pointerId, pointerType, clientX, clientY }: PointerEvent): void {
    if (pointerType !== "mouse" || !currentTarget.hasPointerCapture(pointerId)) return;
    frame.current?.scrollBy(grip.current.x - clientX, grip.current.y - clientY);
    grip.current = { x: clientX, y: clientY };
  }

  return (
    <>
      <div className="row drawing-bar">
        <small className="gap" role="status">
          {subject
            ? `What needs ${subject}, what it needs, and the shortest way to it.${picture.isInterlinked ? "" : " Edges among the others are left out."}`
            : "Every package. Pick one to see its specifiers."}
        </small>
        {picked && opensWhole && <Button onClick={onClear}>Show all</Button>}
        <Button aria-label="Zoom out" onClick={() => zoomBy(1 / ZOOM_STEP)}>
          −
        </Button>
        <Button aria-label="Zoom in" onClick={() => zoomBy(ZOOM_STEP)}>
          +
        </Button>
        <Button onClick={() => fit(0)}>Fit</Button>
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must be able to reach it */}
      <section ref={frame} className="drawing" aria-label="Drawing of the graph" tabIndex={0}>
        <div
          className="extent"
          onPointerDown={grab}
          onPointerMove={drag}
          style={{ width: picture.width * zoom, height: picture.height * zoom }}
        >
          <div className="sheet" style={{ width: picture.width, height: picture.height, scale: String(zoom) }}>
            <Edges picture={picture} />
            {picture.nodes.map(({ name, x, y, width }) => {
              const { version, requested } = graph.packages.get(name) ?? {};
              const isUnmet = graph.dependentsOf(name).some(({ state }) => state === "unmet");
              return (
                <Button
                  key={name}
                  className={classes("node", { requested, unmet: isUnmet })}
                  aria-current={name === subject}
                  style={{ left: x - width / 2, top: y - NODE_HEIGHT / 2, width, height: NODE_HEIGHT }}
                  onClick={() => pick(name)}
                >
                  <b>{name}</b>{" "}
                  <small>
                    {isUnmet && "✕ "}
                    {version ?? "missing"}
                  </small>
                </Button>
              );
            })}
          </div>
        </div>
      </section>
    </>
  );
}

function Edges({ picture: { width, height, edges } }: { picture: Picture }): ReactElement {
  return (
    <svg width={width} height={height} aria-hidden="true">
      <marker
        id="arrow"
        viewBox="0 0 8 8"
        refX="8"
        refY="4"
        markerWidth="7"
        markerHeight="7"
        markerUnits="userSpaceOnUse"
        orient="auto"
      >
        <path d="M0 0L8 4L0 8z" />
      </marker>
      {edges.map(({ key, points, state, isOwn }) => (
        <path
          key={key}
          className={classes("edge", state, { faint: !isOwn })}
          d={curveThrough(points)}
          markerEnd="url(#arrow)"
        />
      ))}
      {edges.map(
        ({ key, label, state }) =>
          label && (
            <g key={key}>
              <rect x={label.x - label.width / 2} y={label.y - 8} width={label.width} height={16} rx={4} />
              <text className={state} x={label.x} y={label.y}>
                {label.text}
              </text>
            </g>
          ),
      )}
    </svg>
  );
}
