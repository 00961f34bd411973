import { expect, test } from "vitest";
import { licenceKindOf } from "../../shared/model";
import { parseMetadata } from "../../shared/packaging";

const field = (text: string) => `License: ${text}\n`;
const trove = (...names: string[]) => names.map((name) => `Classifier: License :: OSI Approved :: ${name}\n`).join("");
const TEXT = "\n        Permission is granted to whoever reads this far.".repeat(5);

test.each([
  [`License-Expression: mit or (Apache-2.0 and ISC)\n${field("GPL")}`, "MIT OR Apache-2.0 AND ISC", "permissive"],
  ["License-Expression: (MIT OR ISC) AND MPL-2.0\n", "(MIT OR ISC) AND MPL-2.0", "weak-copyleft"],
  ["License-Expression: Apache-2.0 OR GPL-2.0-or-later\n", "Apache-2.0 OR GPL-2.0-or-later", "permissive"],
  ["License-Expression: GPL-2.0-only WITH Font-exception-2.0\n", "GPL-2.0-only WITH Font-exception-2.0", "copyleft"],
  ["License-Expression: LicenseRef-MIT-like\n", "LicenseRef-MIT-like", "other"],
  [trove("MIT License"), "MIT", "permissive"],
  [trove("ISC License (ISCL)"), "ISC", "permissive"],
  [trove("Mozilla Public License 2.0 (MPL 2.0)"), "MPL-2.0", "weak-copyleft"],
  [trove("GNU General Public License v3 (GPLv3)"), "GPL-3.0", "copyleft"],
  [trove("GNU Affero General Public License v3 or later (AGPLv3+)"), "AGPL-3.0-or-later", "copyleft"],
  [
    field("LGPL-2.1-or-later") + trove("GNU Lesser General Public License v2 (LGPLv2)"),
    "LGPL-2.1-or-later",
    "weak-copyleft",
  ],
  [field("Apache License, Version 2.0") + trove("Apache Software License"), "Apache-2.0", "permissive"],
  [field("3-Clause BSD") + trove("BSD License"), "BSD-3-Clause", "permissive"],
  [field("MIT OR Apache-2.0") + trove("MIT License", "Apache Software License"), "MIT OR Apache-2.0", "permissive"],
  [field(`BSD 2-Clause License\n        Copyright 2020 Someone${TEXT}`), "BSD-2-Clause", "permissive"],
  [field(`GNU GENERAL PUBLIC LICENSE\n        Version 3, 29 June 2007${TEXT}`), "GPL-3.0", "copyleft"],
])("%j is the SPDX expression %s", (headers, license, kind) => {
  const metadata = parseMetadata(`Name: a\nVersion: 1\n${headers}`);
  expect([metadata.license, metadata.isSpdx, licenceKindOf(metadata)]).toEqual([license, true, kind]);
});

test.each([
  [trove("BSD License"), "BSD License", "permissive"],
  [field("Apache") + trove("Apache Software License"), "Apache Software License", "permissive"],
  [field("GPL"), "GPL", "copyleft"],
  [field("LGPLv2"), "LGPLv2", "weak-copyleft"],
  [trove("MIT License", "Mozilla Public License 2.0 (MPL 2.0)"), "MIT, MPL-2.0", "weak-copyleft"],
  [field("MIT") + trove("GNU General Public License (GPL)"), "MIT, GNU General Public License (GPL)", "copyleft"],
  [field("GPL") + trove("MIT License"), "GPL, MIT", "copyleft"],
  [field("GPL-2.0-only") + trove("GNU General Public License v3 (GPLv3)"), "GPL-2.0-only, GPL-3.0", "copyleft"],
  [field("MIT (GPL)"), "MIT (GPL)", "copyleft"],
  [field("Proprietary"), "Proprietary", "other"],
  ["License-Expression: MIT OR\n", "MIT OR", "permissive"],
  [`License-Expression: ${"(".repeat(100_000)}\n`, "(".repeat(500), "other"],
  [field("UNKNOWN"), undefined, "unknown"],
  [field(`Copyright 2020 Someone${TEXT}`), undefined, "unknown"],
])("no version and no operator is guessed (%#)", (headers, license, kind) => {
  const metadata = parseMetadata(`Name: a\nVersion: 1\n${headers}`);
  expect([metadata.license, metadata.isSpdx, licenceKindOf(metadata)]).toEqual([license, undefined, kind]);
});
