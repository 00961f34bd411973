// The cache remembers with which dependencies a release has broken. That only says where to read again.
import { unique } from "../../../shared/collections";
import type { VerifiedPackage } from "../../../shared/model";
import type { DiskCache } from "../index";

export function brokenBefore({ name, version }: { name: string; version: string }, cache: DiskCache): string[] {
  return cache.read("broken-with", `${name} ${version}`)?.toString().split(" ") ?? [];
}

export function rememberBreaks(verified: VerifiedPackage, cache: DiskCache): void {
  const { name, version, findings } = verified;
  const broken = findings.flatMap((each) =>
    each.verdict === "breaks" && each.package === name ? each.dependency : [],
  );
  if (broken.length === 0) return;
  const known = brokenBefore(verified, cache);
  const all = unique([...known, ...broken]);
  if (all.length > known.length) cache.write("broken-with", `${name} ${version}`, Buffer.from(all.join(" ")));
}
