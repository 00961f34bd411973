// Takes the README's screenshot from the real window: UNKNOT_TEST_ELECTRON=… tsx scripts/screenshot.ts
import path from "node:path";
import { _electron } from "playwright-core";

const root = path.join(__dirname, "..");

async function screenshot(): Promise<void> {
  const app = await _electron.launch({
    executablePath: process.env.UNKNOT_TEST_ELECTRON,
    args: [root, ...(process.getuid?.() === 0 ? ["--no-sandbox"] : [])],
  });
  try {
    const page = await app.firstWindow();
    await page.setViewportSize({ width: 1440, height: 900 });
    await page.getByText("Open the sample").click();
    await page.getByText("Change 2 of your lines").waitFor();
    await page.getByText("No network needed").waitFor();
    await page.locator(".tag.conflict").first().waitFor();
    await page.screenshot({ path: path.join(root, "docs", "window.png") });
  } finally {
    await app.close();
  }
}

screenshot();
