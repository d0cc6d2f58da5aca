// What the page must keep, or keep up with: files that change, the user's place, and the keys.

import { expect } from "@playwright/test";
import {
  downloadWith,
  drop,
  expectColor,
  flat,
  inspect,
  PAINTING,
  test,
  testdata,
  tile,
} from "./fixtures.js";
import { tga } from "./workspace.js";

const RED = [255, 0, 0];

test("a loose file that changes gets a new tile", async ({ page, workspace }) => {
  await page.goto(await workspace.view("game"));
  await expect(tile(page, "cut.vtf")).toHaveClass(/damaged/);
  workspace.convert("game/old/cut.vtf", flat(32, RED));
  workspace.convert("game/materials/wall.vtf", flat(8, RED));
  await expect(tile(page, "cut.vtf")).toContainText("32×32");
  await expect(tile(page, "cut.vtf")).not.toHaveClass(/damaged/);
  await expect(tile(page, "wall.vtf").locator("canvas")).toHaveAttribute("width", "8");
});

test("two inputs with one path are told apart", async ({ page, workspace }) => {
  workspace.convert("other/materials/wall.vtf", flat(8, RED));
  await page.goto(await workspace.view("game other"));
  await expect(tile(page, "wall.vtf")).toContainText(["in game", "in other"]);
});

test("Next keeps to a filtered list after a reload", async ({ page, workspace }) => {
  workspace.convert("game/z.dds", flat(8, RED));
  await page.goto(`${await workspace.view("game")}#browse?container=dds`);
  await tile(page, "crate.dds").click();
  await page.reload();
  await expect(page.getByText("1 of 2")).toBeVisible();
  await page.getByRole("button", { name: "Next texture" }).click();
  await expect(page.getByRole("heading", { name: "z.dds" })).toBeVisible();
});

test("a reload keeps the gaze in a cube, and an animation playing", async ({ page, workspace }) => {
  workspace.write("game/cube.ktx2", testdata("zstd-cube.ktx2"));
  workspace.write("game/frames.vtf", testdata("srctools-frames.vtf"));
  await inspect(page, workspace, "cube.ktx2");
  await page.getByLabel("Look around").check();
  await expect(page.locator(".stage")).toHaveAttribute("aria-busy", "false");
  await page.keyboard.press("Shift+ArrowLeft");
  await expect(page).toHaveURL(/yaw=/);
  const yaw = () => Number(new URLSearchParams(page.url().split("?")[1]).get("yaw"));
  const first = yaw();
  await page.reload();
  await expect(page.locator(".stage")).toHaveAttribute("aria-busy", "false");
  await page.keyboard.press("Shift+ArrowLeft");
  await expect.poll(yaw).toBeCloseTo(2 * first, 1);

  await page.keyboard.press("Escape");
  await tile(page, "frames.vtf").click();
  await page.getByRole("button", { name: "Play" }).click();
  await page.getByLabel("Tile").check();
  await page.reload();
  await expect(page.getByRole("button", { name: "Pause" })).toBeVisible();
  await expect(page.getByLabel("Tile")).toBeChecked();
});

test("a fresh grid takes End, and a narrower window keeps its place", async ({ page, workspace }) => {
  for (let number = 0; number < 300; number++)
    workspace.write(`many/f${number}/t${number}.3dst`, testdata("mips.3dst"));
  await page.goto(await workspace.view("many"));
  await expect(tile(page, "t0.3dst")).toBeVisible();
  await page.keyboard.press("End");
  await expect(tile(page, "t299.3dst")).toBeFocused();
  await expect(page).toHaveURL(/top=/);
  await page.goto(`${page.url().split("#")[0]}#browse?top=150`);
  await expect(tile(page, "t150.3dst")).toBeInViewport();
  await page.setViewportSize({ width: 760, height: 760 });
  await expect(tile(page, "t165.3dst")).not.toBeInViewport();
  await expect(tile(page, "t150.3dst")).toBeInViewport();
  await page.getByRole("link", { name: /^f200/ }).scrollIntoViewIfNeeded();
  await tile(page, "t150.3dst").click();
  await page.goBack();
  await expect(page.getByRole("link", { name: /^f200/ })).toBeInViewport();
});

test("the keys read a pixel, pass a select box, and keep the readout true", async ({ page, workspace }) => {
  await inspect(page, workspace, "wall.vtf");
  const value = page.getByLabel("Value under the pointer");
  await page.mouse.move(0, 0);
  await page.getByLabel("Background").focus();
  for (const key of "lll") await page.keyboard.press(key);
  await expect(value).toHaveText("10, 8  R 160  G 128  B 90  A 245");
  await page.locator(".stage canvas").hover();
  await expect(value).toContainText(/^[78], [78] /);
  await page.keyboard.press("]");
  await expect(value).toContainText(/^[34], [34] /);
});

test("a download has its surface's name, and asks before it rounds", async ({ page, workspace }) => {
  workspace.write("game/two.gxt", testdata("palettes.gxt"));
  workspace.convert("game/light.dds -f RGBA16F --mips all", flat(8, RED));
  const start = page.getByRole("button", { name: "Download", exact: true });
  await inspect(page, workspace, "light.dds");
  await page.keyboard.press("]");
  await start.click();
  expect(await downloadWith(workspace, page.getByRole("button", { name: "Download anyway" }))).toBe(
    "light_mip1.png",
  );

  await page.keyboard.press("Escape");
  await tile(page, "two.gxt").click();
  await page.getByRole("slider", { name: "Texture" }).fill("1");
  await page.getByLabel("As", { exact: true }).selectOption("tfss");
  expect(await downloadWith(workspace, start)).toBe("two_tex1.tfss");
  workspace.run("convert game/two.gxt --texture 1 -o expected.png");
  workspace.run("compare two_tex1.tfss expected.png");
});

test("the side panel takes a drop, and a double click undoes one texture", async ({ page, workspace }) => {
  workspace.convert("pictures/materials/wall.png", flat(16, RED));
  await inspect(page, workspace, "crate.dds", PAINTING);
  await drop(page.getByRole("region", { name: "Download" }), "red.tga", flat(128, RED));
  await expectColor(page, 0.75).toEqual(RED);
  await page.getByRole("link", { name: /^Changes/ }).click();
  await expect(page.getByRole("button", { name: "Write the mod" })).toBeVisible();
  const undo = page.getByRole("button", { name: /^Undo / });
  await undo.first().click();
  await expect(undo).toHaveCount(1);
  await undo.dispatchEvent("click", { detail: 2 });
  await page.reload();
  await expect(undo).toHaveCount(1);
});

test("Make keeps its preset, pads a spray, and names a bad field", async ({ page, workspace }) => {
  await page.goto(`${await workspace.view("game")}#make`);
  await page.getByLabel("Preset").selectOption("Spray, 512 KiB");
  for (const name of ["Browse", "Make"]) await page.getByRole("link", { name }).click();
  await expect(page.getByLabel("Preset")).toHaveValue("Spray, 512 KiB");
  await page.getByLabel("Quality").selectOption("Fastest");
  await drop(
    page.getByText("Drop a picture or a GIF here"),
    "wide.tga",
    tga(64, 16, () => RED),
  );
  await expectColor(page).toEqual(RED);
  for (const key of "iIIIIIIIIII") await page.keyboard.press(key);
  await expect(page.getByLabel("Value under the pointer")).toContainText(/A 0$/);
  await page.getByLabel("Width").fill("-3");
  await page.keyboard.press("Tab");
  await expect(page.getByText("Width must be a whole number")).toBeVisible();
});

test("a long name leaves Next beside All on a phone", async ({ page, workspace }) => {
  await page.setViewportSize({ width: 360, height: 700 });
  workspace.convert("game/a_texture_with_a_name_that_is_too_long_for_one_line.dds", flat(8, RED));
  await inspect(page, workspace, "a_texture_with");
  const all = await page.getByRole("link", { name: "← All" }).boundingBox();
  const next = await page.getByRole("button", { name: "Next texture" }).boundingBox();
  expect(next?.y).toBeCloseTo(all?.y ?? Number.NaN, 0);
});

test("no screen scrolls sideways on a phone", async ({ page, workspace }) => {
  await page.setViewportSize({ width: 360, height: 700 });
  const url = await workspace.view("game");
  for (const screen of ["start", "browse", "inspect?item=1", "content", "audit", "changes", "make"]) {
    await page.goto(`${url}#${screen}`);
    await expect(page.locator(`main.${screen.split("?")[0]} > *`).last()).toBeAttached();
    const overflow = () =>
      [document.documentElement, ...document.querySelectorAll("main")].map((own) => own.scrollWidth);
    expect(await page.evaluate(overflow), screen).toEqual([360, 360]);
  }
});
