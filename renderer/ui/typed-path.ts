/** Windows's "Copy as path" puts quotes around it. */
export function typedPath(text: string): string {
  return text.trim().replace(/^"(.*)"$/, "$1");
}
