// What every test of the page has: a small game, and a watch for errors.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test as base, expect } from "@playwright/test";
import { REPOSITORY, tga, Workspace } from "./workspace.js";

/** @import { Locator, Page } from "@playwright/test" */

export const PAINTING = "game --pictures pictures -o mod";

/** @param {number} side @param {number[]} color */
export const flat = (side, color) => tga(side, side, () => color);

/** @param {string} name */
export const testdata = (name) => readFileSync(join(REPOSITORY, "testdata", name));

/** @type {ReturnType<typeof base.extend<{ workspace: Workspace }>>} */
export const test = base.extend({
  workspace: async ({ page }, use) => {
    const workspace = new Workspace();
    /** @type {string[]} */
    const errors = [];
    page.on("pageerror", (error) => errors.push(error.message));
    page.on(
      "console",
      (message) => /Content Security|Trusted/.test(message.text()) && errors.push(message.text()),
    );
    workspace.convert(
      "game/materials/wall.vtf -f RGBA8888",
      tga(16, 16, (x, y) => [16 * x, 16 * y, 90, 255 - x]),
    );
    workspace.convert("game/materials/props/crate.dds -f BC1", flat(128, [0, 255, 0]));
    workspace.write("game/old/cut.vtf", testdata("sourcepp-dxt5.vtf").subarray(0, 200));
    await use(workspace);
    await workspace.remove();
    expect(errors).toEqual([]);
  },
});

/** @param {Page} page @param {string} name */
export const tile = (page, name) => page.locator(".tile").filter({ hasText: name });

/** Starts the viewer, and opens one texture. @param {Page} page @param {Workspace} workspace @param {string} name @param {string} [line] */
export async function inspect(page, workspace, name, line = "game") {
  await page.goto(await workspace.view(line));
  await tile(page, name).click();
  await expect(page.locator(".stage")).toHaveAttribute("aria-busy", "false");
}

/** Waits for a colour on the stage, at a share of its width and half its height. @param {Page} page @param {number} [across] */
export const expectColor = (page, across = 0.5) =>
  expect.poll(() =>
    page.locator(".stage canvas").evaluate((/** @type {HTMLCanvasElement} */ canvas, across) => {
      const pixel = canvas
        .getContext("2d")
        ?.getImageData(canvas.width * across + 2, canvas.height / 2 + 2, 1, 1);
      return [...(pixel?.data ?? [])].slice(0, 3);
    }, across),
  );

/** @param {Locator} target @param {string} name @param {Buffer} bytes */
export async function drop(target, name, bytes) {
  await target.waitFor();
  const dataTransfer = await target.page().evaluateHandle(
    ({ name, bytes }) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(bytes)], name));
      return transfer;
    },
    { name, bytes: [...bytes] },
  );
  await target.dispatchEvent("drop", { dataTransfer });
}

/** Keeps the file that a button downloads, and gives its name. @param {Workspace} workspace @param {Locator} button */
export async function downloadWith(workspace, button) {
  const [download] = await Promise.all([button.page().waitForEvent("download"), button.click()]);
  await download.saveAs(workspace.path(download.suggestedFilename()));
  return download.suggestedFilename();
}
