// Makes the README's picture of the viewer.

import { join } from "node:path";
import { chromium, expect } from "@playwright/test";
import { artworks } from "./art.js";
import { launchOptions, REPOSITORY, thumbnailsInView, Workspace } from "./workspace.js";

const workspace = new Workspace();
const browser = await chromium.launch(launchOptions());
try {
  const all = [...artworks(256)];
  for (const { pattern, name, picture } of all)
    workspace.convert(`game/materials/${pattern}/${name}.vtf`, picture);
  workspace.convert("pictures/materials/brick/brick_sand.png", all[all.length - 1].picture);
  const page = await browser.newPage({ viewport: { width: 1440, height: 572 }, colorScheme: "dark" });
  await page.goto(await workspace.view("game --pictures pictures -o mod"));
  await expect(page.locator(".tile .badge")).toHaveText("changed");
  await page.waitForLoadState("networkidle");
  await thumbnailsInView(page);
  await page.screenshot({ path: join(REPOSITORY, "docs/viewer.png") });
} finally {
  await browser.close();
  await workspace.remove();
}
