// How the page's own files are served, on the desktop and to a browser alike.
export const DESKTOP_SCHEME = "unknot";

const POLICY = [
  "default-src 'none'",
  ...["script", "worker", "style", "font", "connect"].map((kind) => `${kind}-src 'self'`),
  "img-src 'self' data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
];

export const PAGE_HEADERS = {
  "cache-control": "no-store",
  "content-security-policy": POLICY.join("; "),
  "cross-origin-resource-policy": "same-origin",
  "referrer-policy": "no-referrer",
  "x-content-type-options": "nosniff",
};

const CONTENT_TYPES = new Map([
  ["html", "text/html; charset=utf-8"],
  ["js", "text/javascript; charset=utf-8"],
  ["css", "text/css; charset=utf-8"],
  ["svg", "image/svg+xml"],
  ["woff2", "font/woff2"],
]);

export function contentTypeOf(filename: string): string {
  return CONTENT_TYPES.get(filename.replace(/.*\./, "")) ?? "text/plain";
}
