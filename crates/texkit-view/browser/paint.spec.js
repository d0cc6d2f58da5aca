import { existsSync, readdirSync } from "node:fs";
import { expect } from "@playwright/test";
import { downloadWith, drop, expectColor, flat, inspect, PAINTING, test, tile } from "./fixtures.js";

const RED = [255, 0, 0];
const GREEN = [0, 255, 0];
const BLUE = [0, 0, 255];

test("it writes nothing until the user has agreed to a folder", async ({ page, workspace }) => {
  await inspect(page, workspace, "wall.vtf");
  const before = readdirSync(workspace.root, { recursive: true });
  await drop(page.locator(".stage"), "red.tga", flat(16, RED));
  await page.getByLabel("Folder", { exact: true }).fill(workspace.path("game/art"));
  await page.keyboard.press("Enter");
  await expect(page.getByRole("dialog")).toContainText("lies in the game");
  await page.getByRole("button", { name: "Cancel" }).click();
  expect(readdirSync(workspace.root, { recursive: true })).toEqual(before);
});

test("a save in a paint program shows by itself, beside what was before", async ({ page, workspace }) => {
  await inspect(page, workspace, "crate.dds", PAINTING);
  await page.getByRole("button", { name: "Send to pictures" }).click();
  await expect(page.getByRole("region", { name: "Paint" })).toContainText(
    "pictures/materials/props/crate.png",
  );
  for (const color of [RED, BLUE]) {
    workspace.convert("pictures/materials/props/crate.png", flat(128, color));
    await expectColor(page, 0.75).toEqual(color);
    await expectColor(page, 0.25).toEqual(GREEN);
  }
  await page.getByRole("button", { name: "Before" }).click();
  await expectColor(page).toEqual(GREEN);
  await page.keyboard.press("x");
  await expectColor(page).toEqual(BLUE);

  workspace.convert("pictures/materials/props/crate.png", flat(32, RED));
  await page.getByRole("button", { name: "Use the picture's size" }).click();
  await expect(page.getByRole("region", { name: "Texture" })).toContainText("32×32");
});

test("a drop on a tile is listed, written and undone", async ({ page, workspace }) => {
  await page.goto(await workspace.view(`${PAINTING} --exclude old/*`));
  await drop(tile(page, "wall.vtf"), "notes.txt", Buffer.from("no picture at all"));
  await expect(page.getByRole("log")).toContainText("neither a picture nor a texture");
  await drop(tile(page, "wall.vtf"), "red.tga", flat(32, RED));
  await expect(page.getByRole("dialog")).toContainText("32x32");
  await page.getByRole("button", { name: "Scale to the texture's size" }).click();
  await page.getByRole("button", { name: "Make it opaque" }).click();
  await page.getByLabel("Changed").check();
  await expect(page.locator(".tile")).toHaveText([/changed.*wall\.vtf/]);

  await page.getByRole("link", { name: /^Changes/ }).click();
  const write = page.getByRole("button", { name: "Write the mod" });
  await write.click();
  await expect(page.getByText("Wrote 1 file")).toBeVisible();
  workspace.write("expected.tga", flat(16, RED));
  workspace.run("compare mod/mod.vpk/materials/wall.vtf expected.tga");
  await page.getByLabel("As", { exact: true }).selectOption("Folder");
  await expect(page.getByText("Not written yet")).toBeVisible();
  await write.click();
  await expect(page.getByText("Up to date")).toBeVisible();
  workspace.run("compare mod/materials/wall.vtf expected.tga");
  await page.reload();
  await expect(page.getByLabel("As", { exact: true })).toHaveValue("");

  await page.getByRole("button", { name: "Undo materials/wall.vtf" }).click();
  await expect(page.getByText("Nothing is painted yet")).toBeVisible();
  expect(existsSync(workspace.path("pictures/.texkit-undo/1/materials/wall.tga"))).toBe(true);
  await page.getByRole("button", { name: "Redo materials/wall.vtf" }).click();
  await expect(page.getByRole("heading", { name: "1 changed texture" })).toBeVisible();
});

test("a size that the texture cannot take is not offered", async ({ page, workspace }) => {
  workspace.convert("game/floor.vtf -f DXT1", flat(64, GREEN));
  await inspect(page, workspace, "floor.vtf", PAINTING);
  await drop(page.locator(".stage"), "odd.tga", flat(50, RED));
  await expect(page.getByRole("dialog").getByRole("button")).toHaveText([
    "Scale to the texture's size",
    "Cancel",
  ]);
  await page.getByRole("button", { name: "Cancel" }).click();

  workspace.write("pictures/floor.tga", flat(50, RED));
  const paint = page.getByRole("region", { name: "Paint" });
  const sizes = paint.getByRole("button", { name: /size$/ });
  await expect(sizes).toHaveText(["Scale to the texture's size"]);
  await sizes.click();
  await expectColor(page, 0.75).toEqual(RED);
  await expect(paint).toContainText("floor.tga");
  await expect(sizes).toHaveText(["Scale to the texture's size"]);
});

test("a download is of the side on show, and Undo leads on to Redo", async ({ page, workspace }) => {
  await inspect(page, workspace, "crate.dds", PAINTING);
  await drop(page.locator(".stage"), "red.tga", flat(128, RED));
  for (const [side, color] of Object.entries({ Before: GREEN, After: RED })) {
    await page.getByRole("button", { name: side }).click();
    const name = await downloadWith(workspace, page.getByRole("button", { name: "Download" }));
    workspace.write("expected.tga", flat(128, color));
    workspace.run(`compare ${name} expected.tga`);
  }
  const paint = page.getByRole("region", { name: "Paint" });
  await paint.getByRole("button", { name: "Undo" }).press("Enter");
  await expect(paint).toBeFocused();
  await paint.getByRole("button", { name: "Redo" }).click();
  await expectColor(page).toEqual(RED);
});

test("the variants of a Godot import are one change", async ({ page, workspace }) => {
  const stem = "project/.import/hero.png-0123456789abcdef0123456789abcdef";
  for (const variant of ["s3tc", "etc2"]) workspace.convert(`${stem}.${variant}.stex`, flat(16, GREEN));
  const paths = ["s3tc", "etc2"].map(
    (variant) => `path.${variant}="res://${stem.slice("project/".length)}.${variant}.stex"`,
  );
  workspace.write(
    "project/hero.png.import",
    ["[remap]", ...paths, "[deps]", 'source_file="res://hero.png"'].join("\n"),
  );
  workspace.write("pictures/hero.tga", flat(16, RED));
  await page.goto(`${await workspace.view("project --pictures pictures -o mod")}#changes`);
  await expect(page.locator(".change-list li")).toHaveText([/hero\.png in 2 variants/]);
});
