import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { downloadWith, expectColor, flat, inspect, test, testdata } from "./fixtures.js";

const COLORS = [
  [255, 0, 0],
  [0, 255, 0],
  [0, 0, 255],
  [255, 255, 0],
  [0, 255, 255],
  [255, 0, 255],
];

/** @param {import("./workspace.js").Workspace} workspace @param {string} output @param {string} arrangement */
function createFromColors(workspace, output, arrangement) {
  for (const [at, color] of COLORS.entries()) workspace.write(`${at}.tga`, flat(8, color));
  workspace.run(
    `create ${COLORS.map((_, at) => `${at}.tga`).join(" ")} -o ${output} --as ${arrangement} -f RGBA8`,
  );
}

test("the value under the pointer follows zooming and panning", async ({ page, workspace }) => {
  await inspect(page, workspace, "wall.vtf");
  const box = await page.locator("canvas").boundingBox();
  const [x, y] = box ? [box.x + box.width / 2 + 5, box.y + box.height / 2 + 5] : [0, 0];
  const value = page.getByLabel("Value under the pointer");
  await page.mouse.move(x, y);
  await expect(value).toHaveText("8, 8  R 128  G 128  B 90  A 247");
  await page.keyboard.press("1");
  await expect(page.getByTitle("Zoom to 100%")).toHaveText("100%");
  await page.mouse.wheel(0, -240 * 5);
  await expect(page.getByTitle("Zoom to 100%")).toHaveText("3200%");
  await page.getByRole("button", { name: "Fit" }).click();
  await page.mouse.move(x - 64, y);
  await page.mouse.down();
  await page.mouse.move(x, y);
  await page.mouse.up();
  await expect(value).toContainText("6, 8  R 96");
});

test("channels, background, tiling and mips are kept in the address", async ({ page, workspace }) => {
  await inspect(page, workspace, "wall.vtf");
  await page.keyboard.press("a");
  await expectColor(page).toEqual([247, 247, 247]);
  await page.getByRole("button", { name: "B", exact: true }).click();
  await expectColor(page, 0.01).toEqual([0, 0, 0]);
  await page.getByLabel("Tile").check();
  await page.keyboard.press("]");
  await page.getByLabel("Background").selectOption("magenta");
  await page.reload();
  await expectColor(page, 0.01).toEqual([90, 90, 90]);
  await expect(page.getByText("1: 8×8")).toBeVisible();
  await expect(page.locator(".stage")).toHaveCSS("background-color", "rgb(255, 0, 255)");
});

for (const [name, arrangement, label] of [
  ["a.vtf", "layers", "Layer"],
  ["a.dds", "cube", "Face"],
  ["a.ktx2", "volume", "Slice"],
  ["a.gxt", "textures", "Texture"],
]) {
  test(`a slider goes through the ${arrangement}`, async ({ page, workspace }) => {
    createFromColors(workspace, `game/${name}`, arrangement);
    await inspect(page, workspace, name);
    await page.getByRole("slider", { name: label }).fill("4");
    await expectColor(page).toEqual(COLORS[4]);
  });
}

test("an animation plays until it is paused", async ({ page, workspace }) => {
  createFromColors(workspace, "game/fire.vtf", "layers");
  await inspect(page, workspace, "fire.vtf");
  await page.getByRole("button", { name: "Play" }).click();
  await page.waitForResponse(/layer=5/);
  await page.getByRole("button", { name: "Pause" }).click();
  await expect(page.getByRole("button", { name: "Play" })).toBeVisible();
  await expectColor(page).toEqual(COLORS[Number(await page.getByLabel("Layer").inputValue())]);
});

test("an animation that loads after its screen was left does not play", async ({ page, workspace }) => {
  createFromColors(workspace, "game/fire.vtf", "layers");
  await page.clock.install();
  await page.goto(await workspace.view("game"));
  await page.route(/description/, async (request) => {
    await page.getByRole("link", { name: "← All" }).click();
    await page.locator(".tile").first().waitFor();
    await request.continue();
  });
  /** @type {string[]} */
  const asked = [];
  page.on("request", (request) => asked.push(request.url()));
  const firstFrame = page.waitForResponse(/pixels/);
  await page.evaluate(() => location.assign("#inspect?item=0&playing=true"));
  await (await firstFrame).finished();
  for (let step = 0; step < 20; step++) await page.clock.runFor(100);
  expect(asked.filter((url) => /layer=[1-9]/.test(url))).toEqual([]);
});

test("a cube can be looked around", async ({ page, workspace }) => {
  createFromColors(workspace, "game/sky.dds", "cube");
  await inspect(page, workspace, "sky.dds");
  await page.getByLabel("Look around").check();
  await expectColor(page).toEqual(COLORS[4]);
  for (let step = 0; step < 8; step++) await page.keyboard.press("Shift+ArrowRight");
  await expectColor(page).toEqual(COLORS[0]);
  for (let step = 0; step < 8; step++) await page.keyboard.press("Shift+ArrowUp");
  await expectColor(page).toEqual(COLORS[2]);
});

test("sprites are outlined", async ({ page, workspace }) => {
  createFromColors(workspace, "game/sheet.vtf", "sheet");
  await inspect(page, workspace, "sheet.vtf");
  const hasOutline = () =>
    page.locator("canvas").evaluate((/** @type {HTMLCanvasElement} */ canvas) => {
      const { data } =
        canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height) ?? new ImageData(1, 1);
      return new Uint32Array(data.buffer).includes(0xff952dff);
    });
  await expect.poll(hasOutline).toBe(true);
  await page.getByLabel("Sprites").uncheck();
  await expect.poll(hasOutline).toBe(false);
});

test("exposure and the normal map change the picture, but not the value", async ({ page, workspace }) => {
  workspace.convert("game/light.dds -f RGBA16F", flat(8, [255, 255, 255]));
  workspace.convert("game/normals.dds -f BC5", flat(8, [128, 128, 0]));
  await inspect(page, workspace, "light.dds");
  await page.getByLabel("Exposure").fill("-1");
  await expectColor(page).toEqual([188, 188, 188]);
  await page.locator("canvas").hover();
  await expect(page.getByLabel("Value under the pointer")).toContainText("R 1.0000");
  await page.goBack();
  await page.getByText("normals.dds").click();
  await expectColor(page).toEqual([128, 128, 255]);
  await page.getByLabel("Normal map").uncheck();
  await expectColor(page).toEqual([128, 128, 0]);
});

test("downloads, a question before a loss, and a warning's fix", async ({ page, workspace }) => {
  createFromColors(workspace, "game/fire.vtf", "layers");
  workspace.write("game/new.vtf", testdata("deflate.vtf"));
  await inspect(page, workspace, "fire.vtf");
  const start = page.getByRole("button", { name: "Download", exact: true });
  await page.getByLabel("Layer").fill("2");
  expect(await downloadWith(workspace, start)).toBe("fire_layer002.png");
  workspace.run("compare fire_layer002.png 2.tga");
  await page.getByLabel("As", { exact: true }).selectOption("3dst");
  await start.click();
  expect(await downloadWith(workspace, page.getByRole("button", { name: "Download anyway" }))).toBe(
    "fire.3dst",
  );
  workspace.run("compare fire.3dst 0.tga");

  await page.goBack();
  await page.getByText("new.vtf").click();
  await expect(page.getByRole("region", { name: "Metadata" })).toContainText("7.6");
  await downloadWith(workspace, page.getByRole("region", { name: "Warnings" }).getByRole("button").first());
  expect(workspace.run("validate new.vtf")).toContain("ok");
});

test("reload keeps the zoom, and Next keeps the focus", async ({ page, workspace }) => {
  await inspect(page, workspace, "crate.dds");
  for (const key of ["1", "+"]) await page.keyboard.press(key);
  await expect(page).toHaveURL(/zoom=2(&|$)/);
  await page.reload();
  await expect(page.locator(".zoom")).toHaveText("200%");
  const next = page.getByRole("button", { name: "Next texture" });
  await next.press("Enter");
  await expect(page.getByRole("heading", { name: "wall.vtf" })).toBeVisible();
  await expect(next).toBeFocused();
});

test("a texture opens as its role says", async ({ page, workspace }) => {
  // Valve's shader multiplies the colour by alpha and by 8, so an alpha of 32 leaves it at about 1.
  workspace.convert("game/plain.vtf -f BGRA8888", flat(16, [255, 0, 0, 32]));
  workspace.write("game/sky_hdr.vtf", readFileSync(workspace.path("game/plain.vtf")));
  workspace.convert("game/hidden.vtf -f BGRA8888", flat(16, [200, 100, 50, 0]));
  await inspect(page, workspace, "sky_hdr.vtf");
  await expectColor(page).toEqual([255, 0, 0]);
  await expect(page.getByLabel("Exposure")).toBeVisible();
  await page.goBack();
  await page.getByText("hidden.vtf").click();
  await expectColor(page).toEqual([200, 100, 50]);
});
