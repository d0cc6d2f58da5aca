import { expect } from "@playwright/test";
import { drop, flat, test, tile } from "./fixtures.js";
import { sourceGame } from "./games.js";

/** @import { Locator } from "@playwright/test" */

/** @param {Locator} canvas */
const middle = (canvas) =>
  canvas.evaluate((/** @type {HTMLCanvasElement} */ own) => [
    ...(own.getContext("2d")?.getImageData(128, 128, 1, 1).data ?? []),
  ]);

test("a model leads to its textures and its lit material, and a texture to its users", async ({
  page,
  workspace,
}) => {
  sourceGame(workspace);
  await page.goto(`${await workspace.view("loose --pictures pictures -o mod")}#content`);
  await page.getByRole("link", { name: "gun.mdl" }).click();
  await expect(page.locator(".tile")).toHaveText([/rifle\.vtf/, /bumps\.vtf/]);
  await expect(page.getByText("materials/guns/lost.vtf")).toBeVisible();

  // The normals lean 45 degrees to the right, so light from there gives nearly the whole 90, and from the left little.
  const plane = page.getByLabel("The material, on a plane");
  await plane.hover({ position: { x: 240, y: 128 } });
  await expect.poll(async () => (await middle(plane))[0]).toBeGreaterThan(85);
  await plane.hover({ position: { x: 16, y: 128 } });
  await expect.poll(async () => (await middle(plane))[0]).toBeLessThan(40);

  await drop(tile(page, "rifle.vtf"), "red.tga", flat(16, [255, 0, 0]));
  await expect
    .poll(() => middle(page.getByLabel("After, on a sphere")))
    .toEqual([expect.any(Number), 0, 0, 255]);
  expect((await middle(page.getByLabel("Before, on a sphere")))[1]).toBeGreaterThan(0);

  await tile(page, "bumps.vtf").click();
  await page.getByRole("button", { name: "Find its materials and models" }).click();
  await expect(page.getByRole("region", { name: "Used by" }).getByRole("listitem")).toHaveText([
    "rifle.vmt $bumpmap",
    "gun.mdl",
  ]);
  await page.getByRole("link", { name: "Audit" }).click();
  await expect(page.locator(".findings")).toContainText([/Missing files.*guns\/lost\.vtf/]);
});

test("the audit names a file that it could not check", async ({ page, workspace }) => {
  await page.goto(`${await workspace.view("game")}#audit`);
  await expect(page.locator(".findings").first()).toContainText(/could not be checked.*cut\.vtf/);
});
