// The main path: from the start screen to a mod. Firefox runs these too.

import { readdirSync, readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { drop, flat, test, tile } from "./fixtures.js";
import { consoleDumps, GODOT_STEM, godotGame, readPck, readVpk, sourceGame } from "./games.js";

/** @import { Page } from "@playwright/test" */
/** @import { Workspace } from "./workspace.js" */

const PAINT = [201, 17, 64];

/** Whether a file of plain pixels has 16x16 of the paint, with its bytes in this order. @param {Buffer} file @param {string} order */
function hasPaint(file, order) {
  const pixel = Buffer.from(Array.from(order, (channel) => [...PAINT, 255]["rgba".indexOf(channel)]));
  return file.includes(Buffer.alloc(4 * 16 * 16, pixel));
}

/** Paints a texture, takes the folder that is proposed, and writes the mod. Gives a reader of its files. @param {Page} page @param {Workspace} workspace @param {string} name @param {string} title */
async function makeMod(page, workspace, name, title) {
  await drop(tile(page, name), "paint.tga", flat(16, PAINT));
  const folder = `home/texkit/${title}`;
  await expect(page.getByRole("dialog").getByLabel("Folder")).toHaveValue(workspace.path(folder));
  await page.getByRole("button", { name: "Use this folder" }).click();
  await expect(tile(page, name)).toContainText("changed");
  await page.getByRole("link", { name: /^Changes/ }).click();
  const mod = page.getByRole("region", { name: "The mod" });
  await expect(mod).toContainText(workspace.path(`${folder}/texkit_mod`));
  await expect(mod).toContainText("Not written yet");
  await page.getByRole("button", { name: "Write the mod" }).click();
  await expect(mod).toContainText("Up to date");
  return (/** @type {string} */ path) => readFileSync(workspace.path(`${folder}/texkit_mod/${path}`));
}

/** @param {Page} page */
const steps = (page) => page.getByRole("region", { name: "To install it" });

test("a Source game in Steam gets a VPK, and is remembered", async ({ page, workspace }) => {
  sourceGame(workspace);
  await page.goto(await workspace.view(""));
  await page.getByRole("button", { name: /^Fortress/ }).click();
  const read = await makeMod(page, workspace, "rifle.vtf", "Fortress");
  await expect(steps(page)).toContainText("Fortress/tf/custom");
  const files = readVpk(read("texkit_mod.vpk"));
  expect(Object.keys(files)).toEqual(["materials/guns/rifle.vtf"]);
  expect(hasPaint(files["materials/guns/rifle.vtf"], "rgba")).toBe(true);

  await workspace.stop();
  await page.goto(await workspace.view(""));
  await page.getByRole("region", { name: "Recent" }).getByRole("button").click();
  await drop(tile(page, "rifle.vtf"), "paint.tga", flat(16, [0, 0, 0]));
  await expect(page.getByRole("log")).toContainText("covers your work");
  await page.getByRole("link", { name: /^Changes/ }).click();
  await expect(page.getByText("Out of date")).toBeVisible();
  await page.getByRole("button", { name: "Undo materials/guns/rifle.vtf" }).click();
  await expect(page.getByText("Up to date")).toBeVisible();
  await expect(page.getByRole("region", { name: "Undone" })).toContainText("rifle.vtf");
});

test("another mod that hides the paint is named", async ({ page, workspace }) => {
  workspace.convert(`${sourceGame(workspace)}/custom/skin/materials/guns/rifle.vtf`, flat(16, [0, 0, 0]));
  await page.goto(await workspace.view(""));
  await page.getByRole("button", { name: /^Fortress/ }).click();
  await makeMod(page, workspace, "rifle.vtf", "Fortress");
  await expect(page.getByRole("region", { name: "The mod" }).getByRole("alert")).toContainText(
    "skin hides your paint on materials/guns/rifle.vtf",
  );
});

test("a Godot game gets its whole pack, with every variant painted", async ({ page, workspace }) => {
  godotGame(workspace);
  await page.goto(await workspace.view(""));
  await page.getByRole("button", { name: /^Hero/ }).click();
  await expect(page.locator(".tile")).toHaveCount(1);
  const files = readPck((await makeMod(page, workspace, "hero.png", "Hero"))("hero.pck"));
  expect(String(files["res://main.gd"])).toBe("extends Node");
  for (const variant of ["s3tc", "etc2"])
    expect(hasPaint(files[`${GODOT_STEM}.${variant}.stex`], "rgba")).toBe(true);
});

test("a Godot pack that is opened by itself is written whole too", async ({ page, workspace }) => {
  godotGame(workspace);
  await page.goto(await workspace.view(""));
  for (const name of [/steamapps.common$/, /^Hero$/, /^hero\.pck$/])
    await page.getByRole("region", { name: "On this computer" }).getByRole("button", { name }).click();
  const files = readPck((await makeMod(page, workspace, "hero.png", "hero pck"))("hero.pck"));
  expect(hasPaint(files[`${GODOT_STEM}.etc2.stex`], "rgba")).toBe(true);
  await expect(steps(page)).toContainText("Copy hero.pck over the game's own");
});

for (const { folder, path, order, step } of [
  { folder: "romfs", path: "images/stone.3dst", order: "abgr", step: "luma/titles/TITLEID/romfs/" },
  { folder: "PCSE00001", path: "data/title.gxt", order: "rgba", step: "ux0:rePatch/PCSE00001/" },
]) {
  test(`the dump ${folder} gets a folder to lay over it`, async ({ page, workspace }) => {
    consoleDumps(workspace);
    await page.goto(await workspace.view(""));
    await page.getByRole("button", { name: folder }).click();
    await expect(page.getByLabel("Path")).toHaveValue(workspace.path(`home/${folder}`));
    await page.getByRole("button", { name: "Open this folder" }).click();
    const read = await makeMod(page, workspace, path.split("/")[1], folder);
    expect(hasPaint(read(path), order)).toBe(true);
    await expect(steps(page)).toContainText(step);
    expect(readdirSync(workspace.path(`home/${folder}`), { recursive: true })).toHaveLength(2);
  });
}
