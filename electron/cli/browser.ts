import { startProgram } from "../engine/system";

export function hasDisplay(): boolean {
  const { platform, env } = process;
  return platform === "win32" || platform === "darwin" || Boolean(env.DISPLAY || env.WAYLAND_DISPLAY);
}

/** Best effort: the address has been printed anyway. */
export function openInBrowser(url: string): void {
  if (!hasDisplay()) return;
  const [program, words] =
    process.platform === "win32"
      ? ["rundll32", ["url.dll,FileProtocolHandler"]]
      : [process.platform === "darwin" ? "open" : "xdg-open", []];
  startProgram(program, [...words, url], { stdio: "ignore", detached: true })
    .on("error", () => {})
    .unref();
}
