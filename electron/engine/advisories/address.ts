const OSV_EXPORT = "https://osv-vulnerabilities.storage.googleapis.com/PyPI/all.zip";

/** Where the advisories come from. There is no `location` if the user has switched OSV off and named no other copy. */
export function advisoryAddress(flag: string | undefined): { location?: string; isNamed: boolean } {
  const named = (flag ?? (process.env.UNKNOT_ADVISORIES || undefined))?.trim();
  const usual = process.env.UNKNOT_OSV_URL?.trim() || OSV_EXPORT;
  return { location: named ?? (usual === "off" ? undefined : usual), isNamed: named !== undefined };
}
