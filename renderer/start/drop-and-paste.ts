import { useEffect, useState } from "react";
import { UnknotError } from "../../shared/errors";
import { isDesktop } from "../backend/connection";
import { isTyping } from "../shell/commands";
import { useStore } from "../store";
import { textOf } from "../ui/files";

/** A browser does not say where a file is, so its text becomes a new list. */
function openDropped(file: File): void {
  const { attempt, startList } = useStore.getState();
  attempt(async () => {
    if (/\.(?:toml|lock|py|cfg|ya?ml)$|^Pipfile$/i.test(file.name))
      throw new UnknotError(`A browser does not say where ${file.name} is. Open it by its path.`);
    await startList(await textOf(file));
  });
}

/** Opens a file that is dropped on the window, or text that is pasted on the start screen. True during a drag. */
export function useDropAndPaste(): boolean {
  const [isDragging, setDragging] = useState(false);
  useEffect(() => {
    const controller = new AbortController();
    const on = <K extends keyof WindowEventMap>(type: K, listener: (event: WindowEventMap[K]) => void): void =>
      window.addEventListener(type, listener, { signal: controller.signal });
    const isBusy = (): boolean => Boolean(useStore.getState().dialog ?? useStore.getState().install);

    on("dragover", (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      setDragging(!isBusy());
    });
    on("dragleave", (event) => event.relatedTarget === null && setDragging(false));
    on("drop", (event) => {
      setDragging(false);
      const file = event.dataTransfer?.files[0];
      // On the desktop, the preload script has taken a file that has a path.
      if (!file || event.defaultPrevented) return;
      event.preventDefault();
      if (!isBusy()) openDropped(file);
    });
    on("message", ({ source, data }) => {
      const path: unknown = isDesktop && source === window && data?.dropped;
      if (typeof path === "string" && !isBusy()) useStore.getState().open({ kind: "file", path });
    });
    on("paste", (event) => {
      const text = event.clipboardData?.getData("text/plain") ?? "";
      // Several lines cannot be meant for the path field.
      const isList = text.trim() !== "" && (!isTyping() || text.trim().includes("\n"));
      if (!isList || useStore.getState().project || isBusy()) return;
      event.preventDefault();
      useStore.getState().startList(text);
    });
    return () => controller.abort();
  }, []);
  return isDragging;
}
