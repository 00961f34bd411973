// Takes the manual's pictures: tsx scripts/screenshot.ts CORPUS_ROOT PYTHON [FOLDER [TOURS]]
// PYTHON is an environment to show. With FOLDER, every scene goes there in their place, in both themes and at two sizes.
// TOURS is a pattern for the names of those to take.
import { execFileSync } from "node:child_process";
import { mkdir, mkdtemp, readFile, writeFile } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import type { Page } from "playwright-core";
import { present } from "../shared/collections";
import { executableIn, findPython, preparePeers } from "../test/support/tools";
import { makeWheel } from "../test/support/wheels";
import { isolatedEnvironment } from "./bench/race";
import { withIndex } from "./corpus";
import { corpusCase, type Subject, withWindow } from "./window";

const [corpusRoot = "../shared", python = "", folder = "", only = ""] = process.argv.slice(2);
const SIZES = folder
  ? [
      { width: 1280, height: 720 },
      { width: 1920, height: 1080 },
    ]
  : [{ width: 1440, height: 900 }];
type Theme = "light" | "dark";

const IN_THE_MANUAL: Record<string, Theme> = {
  conflict: "light",
  why: "light",
  preview: "dark",
  rule: "light",
  table: "dark",
  verify: "light",
  bundle: "light",
  consent: "light",
  project: "light",
  upgrade: "light",
  "many-conflicts": "light",
  "environment-overview": "light",
};

const press = (page: Page, name: string): Promise<void> =>
  page.getByRole("button", { name, exact: true }).first().click();

async function shoot(page: Page, scene: string): Promise<void> {
  const take = async (file: string, colorScheme: Theme): Promise<void> => {
    await page.emulateMedia({ colorScheme });
    await page.mouse.move(0, 0);
    await page.locator('[aria-busy="true"]').first().waitFor({ state: "detached" });
    await page.waitForTimeout(500);
    await page.screenshot({ path: file });
  };
  const { width } = page.viewportSize() ?? {};
  const theme = IN_THE_MANUAL[scene];
  if (theme && !folder) await take(path.join(__dirname, "..", "docs", "images", `${scene}.png`), theme);
  if (folder)
    for (const each of ["light", "dark"] as const) await take(path.join(folder, `${scene}-${width}-${each}.png`), each);
}

async function find(page: Page, text: string): Promise<void> {
  await page.keyboard.press("ControlOrMeta+k");
  await page.getByRole("combobox", { name: "Package or command" }).fill(text);
}

/** The views that any subject has. */
async function shootViews(page: Page, subject: string): Promise<void> {
  for (const view of ["Graph", "Tree", "Table", "Upgrade", "Overview"]) {
    await page.getByRole("navigation", { name: "View" }).getByRole("button", { name: view }).click();
    await page.waitForTimeout(1500);
    await page.getByText("Looking up").first().waitFor({ state: "hidden" });
    await shoot(page, `${subject}-${view.toLowerCase()}`);
  }
  await press(page, "Graph");
}

async function fixesFound(page: Page): Promise<void> {
  await page.getByRole("article").first().waitFor();
  await page
    .getByText(/^Looking for (?:better )?fixes…/)
    .first()
    .waitFor({ state: "hidden", timeout: 60_000 });
}

const TOURS: Record<string, (page: Page) => Promise<void>> = {
  async "clash-7"(page) {
    await fixesFound(page);
    await press(page, "Graph");
    await page.getByTitle(/^No greenlet/).click();
    await shoot(page, "one-of-many");
    await press(page, "Edit…");
    await shoot(page, "rule");
    await press(page, "Apply rule");
    await page.getByText("Needed to resolve.").first().waitFor();
    await page.getByTitle(/^No networkx/).click();
    await page.getByRole("button", { name: "Preview" }).last().click();
    await page.getByRole("region", { name: "Preview" }).getByText("cleared").waitFor();
    await shoot(page, "preview");
  },
  async project(page) {
    await page.getByText("✓ Resolved").waitFor();
    await shootViews(page, "small");
    await press(page, "Add requirement");
    await page.getByRole("combobox", { name: "Requirement", exact: true }).fill("starlette>=0.40");
    await press(page, "Add");
    await page.getByText("1 conflict").first().waitFor();
    await fixesFound(page);
    await shoot(page, "stale");
    await page
      .getByRole("button", { name: /^Apply/ })
      .first()
      .click();
    await press(page, "Save your edits");
    await press(page, "Table");
    await page.getByText("Looking up").first().waitFor({ state: "hidden" });
    await shoot(page, "project");
    await press(page, "Review install…");
    await press(page, "Show the plan");
    await page.getByText("pip check will").waitFor();
    await shoot(page, "project-plan");
  },
  async "openhands-2025"(page) {
    await page.getByText("✓ Resolved").waitFor();
    await find(page, "grpc");
    await shoot(page, "palette");
    await page.keyboard.press("Enter");
    await shoot(page, "why-grpcio");
    await press(page, "Tree");
    await shoot(page, "tree");
    await press(page, "Table");
    await page.getByText("Looking up").first().waitFor({ state: "hidden" });
    await press(page, "Held back by");
    await shoot(page, "table");
    await press(page, "Add requirement");
    await page.keyboard.type("dbt-core");
    await shoot(page, "try");
    await press(page, "Cancel");
    await press(page, "Edit as text");
    await shoot(page, "text");
  },
  async "private-gpt-2024"(page) {
    await page.getByText("✓ Resolved").waitFor();
    await find(page, "numpy");
    await page.keyboard.press("Enter");
    await shoot(page, "why");
  },
  async "clash-10"(page) {
    await fixesFound(page);
    await shoot(page, "conflict");
  },
  async distribution(page) {
    await page.getByText("✓ Resolved").waitFor();
    await press(page, "Resolver steps");
    await shoot(page, "large");
  },
  async "distribution-at-newest"(page) {
    await fixesFound(page);
    await page.waitForTimeout(8000);
    await shoot(page, "many-conflicts");
    await shootViews(page, "large");
    await page.keyboard.press("ControlOrMeta+6");
    await page
      .getByRole("main")
      .getByRole("button", { name: /^Apply/, disabled: false })
      .click();
    await page.getByText("✓ Resolved").waitFor();
    await shoot(page, "applied");
  },
  async bundle(page) {
    await page.getByText("✓ Resolved").waitFor();
    await page.keyboard.press("ControlOrMeta+b");
    await page.getByText("Versions that differ").waitFor();
    await shoot(page, "bundle");
    await press(page, "Pin");
    await press(page, "Review 6 bundles…");
    await page.getByText("to download").first().waitFor();
    await shoot(page, "bundle-review");
    await press(page, "Make 6 bundles");
    await page.getByText("✓ Wrote").first().waitFor();
    await shoot(page, "bundled");
    await press(page, "Done");
    await press(page, "Distribution");
    await press(page, "Compare locks, bundles or environments…");
    await page.getByLabel("Before").fill("dist/slim-3.12-windows");
    await page.getByLabel("After").fill("dist/full-3.13-linux");
    await press(page, "Compare");
    await page.getByRole("dialog").getByRole("table").waitFor();
    await shoot(page, "compare");
  },
  async verify(page) {
    await page.getByRole("button", { name: /Open the sample/ }).click();
    await press(page, "Apply all");
    await press(page, "Verify all packages…");
    await page.getByRole("dialog").getByRole("article").waitFor();
    await shoot(page, "verify");
  },
  async upgrade(page) {
    await page.getByRole("button", { name: /^\d+ advisories$/ }).click();
    await page.getByRole("button", { name: /^Archived \d/ }).waitFor();
    await page.getByRole("button", { name: /^Vulnerable/ }).click();
    await page.getByLabel("Tick all").check();
    await page.getByRole("button", { name: /^All \d/ }).click();
    await page.getByRole("button", { name: "Copy as Markdown", disabled: false }).waitFor();
    await shoot(page, "upgrade");
    await press(page, "Preview");
    await shoot(page, "upgrade-preview");
    await press(page, "Back");
    await page.getByRole("gridcell", { name: "urllib3", exact: true }).first().click();
    await page.getByText("With an advisory").waitFor();
    await shoot(page, "advisories");
  },
  async consent(page) {
    await page.getByRole("button", { name: /^Allow/ }).waitFor();
    await shoot(page, "consent");
  },
  async environment(page) {
    await page.locator(".package").first().waitFor();
    await shootViews(page, "environment");
    await press(page, "Close project");
    await page.getByRole("region", { name: "Recent" }).waitFor();
    await shoot(page, "start");
  },
};

const BUNDLE_PROJECT = `requirements = ["pandas", "tqdm"]
[bundle]
find-links = ["."]
name = "Workshop"
version = "2026.1"
output = "dist"
target = [
  { python = "3.12", platform = "windows" },
  { python = "3.13", platform = "windows" },
  { python = "3.13", platform = "linux" },
]
flavour = [{ name = "slim" }, { name = "full", extends = "slim", requirements = ["jupyterlab", "our-solver==2.1"] }]
`;

const STRANGERS_LIST = `--index-url https://\${INDEX_TOKEN}@packages.example.invalid/simple/
reports @ git+ssh://git@example.invalid/reports.git
`;

/** The corpus has only pure wheels, so a package of the project's own supplies the gap. */
function bundleSubject(address: string): Subject {
  const wheels = [
    makeWheel("our-solver", "2.0"),
    ...["cp313-cp313-win_amd64", "cp313-cp313-manylinux_2_17_x86_64"].map((tag) =>
      makeWheel("our-solver", "2.1", { tag }),
    ),
  ];
  return {
    words: [".", "--index-url", `${address}/pypi-2025/simple/`],
    files: {
      "unknot.toml": BUNDLE_PROJECT,
      ...Object.fromEntries(wheels.map(({ filename, bytes }) => [filename, bytes])),
    },
  };
}

/** A project on the corpus's index, after these commands of the real uv. */
async function uvProject(address: string, needs: string, commands: string[][]): Promise<string> {
  const project = path.join(await mkdtemp(path.join(os.tmpdir(), "unknot-")), "shop");
  const index = `${address}/pypi-2025/simple/`;
  await mkdir(project);
  await writeFile(
    path.join(project, "pyproject.toml"),
    `[project]\nname = "shop"\nversion = "1"\nrequires-python = "~=3.11.0"\n${needs}\n[[tool.uv.index]]\nurl = "${index}"\ndefault = true\n`,
  );
  const found = findPython();
  const uv = executableIn(present(preparePeers(found).path), "uv");
  const env = { ...isolatedEnvironment(), UV_DEFAULT_INDEX: index, UV_NO_CACHE: "1" };
  for (const words of commands)
    execFileSync(uv, words[0] === "pip" ? words : [...words, "--python", present(found.path)], { cwd: project, env });
  return project;
}

const held = (...ranges: string[]): string[] => ranges.flatMap((range) => ["-P", range]);

/** The tours that need a uv project. */
const UV_SUBJECTS: Record<string, (address: string) => Promise<Subject>> = {
  async project(address) {
    const needs = 'dependencies = ["fastapi==0.111.0", "jinja2"]\n[dependency-groups]\ndev = ["pytest"]';
    const commands = [
      ["sync", ...held("pytest==8.2.0", "anyio<4.5")],
      ["pip", "install", "anyio>4.5"],
    ];
    return { words: [await uvProject(address, needs, commands)] };
  },
  async upgrade(address) {
    const needs = 'dependencies = ["fastapi<0.100", "jinja2", "requests", "sqlalchemy", "pillow"]';
    const old = held("requests<2.29", "urllib3<1.26.16", "idna<3.5", "certifi<2023.6", "anyio<4", "pillow<10");
    const project = await uvProject(address, needs, [["lock", ...old]]);
    // In the working folder, so that the picture has short paths.
    const files = {
      "shop/pyproject.toml": await readFile(path.join(project, "pyproject.toml")),
      "shop/uv.lock": await readFile(path.join(project, "uv.lock")),
      "osv.zip": await readFile(path.join(corpusRoot, "corpus", "advisories.zip")),
    };
    return { words: ["shop", "--advisories", "osv.zip"], files };
  },
};

process.env.INDEX_TOKEN = "unused";
withIndex(corpusRoot, [], async (address) => {
  for (const [name, tour] of Object.entries(TOURS)) {
    if (!name.match(only)) continue;
    const own: Record<string, Subject> = {
      environment: { words: [python, "--no-index"] },
      verify: { words: ["--no-index"] },
      bundle: bundleSubject(address),
      consent: { words: ["requirements.txt"], files: { "requirements.txt": STRANGERS_LIST } },
    };
    for (const size of SIZES) {
      const subject = own[name] ?? (await (UV_SUBJECTS[name]?.(address) ?? corpusCase(corpusRoot, address, name)));
      // With an address for the advisories, the window offers them as it does to a user. No tour agrees.
      const variables = { UNKNOT_OSV_URL: `${address}/osv.zip` };
      await withWindow({ ...subject, variables }, async (page, url) => {
        await page.setViewportSize(size);
        await page.goto(url);
        await tour(page);
      });
    }
  }
});
