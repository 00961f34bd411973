// Electron's security checklist, for every page that this application could ever have.
import { readFile } from "node:fs/promises";
import path from "node:path";
import { app, protocol, session, shell } from "electron";
import { contentTypeOf, DESKTOP_SCHEME, PAGE_HEADERS } from "../../shared/protocol/page";

const ORIGIN = `${DESKTOP_SCHEME}://window`;
export const PAGE_URL = `${ORIGIN}/index.html`;

/** Before the application is ready. */
export function restrictPages(): void {
  // A page at a file: URL could read any other file.
  protocol.registerSchemesAsPrivileged([
    { scheme: DESKTOP_SCHEME, privileges: { standard: true, secure: true, supportFetchAPI: true } },
  ]);
  app.on("web-contents-created", (_event, contents) => {
    const refuse = (event: { preventDefault(): void }): void => event.preventDefault();
    contents.on("will-navigate", refuse).on("will-redirect", refuse).on("will-attach-webview", refuse);
    contents.setWindowOpenHandler(({ url }) => {
      if (url.startsWith("https://")) shell.openExternal(url).catch(() => {});
      return { action: "deny" };
    });
  });
}

const COPY = "clipboard-sanitized-write";

/** The page gets its own files, no network, and no permission but to copy text. */
export function restrictSession(): void {
  const { defaultSession } = session;
  defaultSession.setPermissionRequestHandler((_contents, permission, answer) => answer(permission === COPY));
  defaultSession.setPermissionCheckHandler((_contents, permission) => permission === COPY);
  defaultSession.webRequest.onBeforeRequest(({ url }, answer) =>
    answer({ cancel: ![`${ORIGIN}/`, "blob:", "data:", "devtools:"].some((start) => url.startsWith(start)) }),
  );
  protocol.handle(DESKTOP_SCHEME, async ({ url }) => {
    const name = /^\/(\w[\w.-]*)$/.exec(new URL(url).pathname)?.[1];
    const body = name && (await readFile(path.join(__dirname, "renderer", name)).catch(() => undefined));
    if (!body) return new Response("", { status: 404 });
    return new Response(new Uint8Array(body), { headers: { ...PAGE_HEADERS, "content-type": contentTypeOf(name) } });
  });
}
