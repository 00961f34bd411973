export const LEFT_OUT = "YOUR_VALUE";

/** One word in sh, fish, PowerShell and cmd. What no quotes can make safe is left for the user to fill in. */
export function shellWord(written: string, isWindows: boolean): string {
  const word = isWindows ? written.replaceAll("\\", "/") : written;
  if (/^[\w./-][\w@+=:./-]*$/.test(word)) return word;
  // PowerShell takes curly quotes for straight ones.
  if (/[\p{C}\\\u2018-\u201f]/u.test(word)) return LEFT_OUT;
  if (!/["$`!%]/.test(word)) return `"${word}"`;
  // To cmd, single quotes are plain text.
  return isWindows || /['"&|<>^]/.test(word) ? LEFT_OUT : `'${word}'`;
}
