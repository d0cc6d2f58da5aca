import { appendFileSync, readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { flat, PAINTING, test, testdata, tile } from "./fixtures.js";

/**
 * The names in the grid, once they are read out in the order in which they are laid out.
 * @param {import("@playwright/test").Page} page
 */
const expectNames = (page) =>
  expect.poll(() =>
    page.locator(".tile").evaluateAll((/** @type {HTMLElement[]} */ tiles) => {
      const laidOut = [...tiles].sort((a, b) => a.offsetTop - b.offsetTop || a.offsetLeft - b.offsetLeft);
      const isInOrder = laidOut.every((own, at) => own === tiles[at]);
      return isInOrder ? tiles.map((own) => own.title.split("/").at(-1)) : ["out of order"];
    }),
  );

test("tiles show thumbnails, and a damaged file its cause", async ({ page, workspace }) => {
  await page.goto(await workspace.view("game"));
  await expect(tile(page, "crate.dds").locator("canvas")).toHaveJSProperty("width", 128);
  await expect(tile(page, "wall.vtf")).toContainText(/RGBA8888.*16×16/);
  await expect(tile(page, "cut.vtf")).toContainText("ends at 200");
  await tile(page, "cut.vtf").click();
  await expect(page.getByRole("alert").filter({ hasText: "cannot be read" })).toContainText("ends at 200");
  await expect(page.locator(".panel")).toContainText(workspace.path("game/old/cut.vtf"));
});

test("folders, search, filters and sorting, through Back and reload", async ({ page, workspace }) => {
  await page.goto(await workspace.view("game"));
  await expectNames(page).toEqual(["crate.dds", "wall.vtf", "cut.vtf"]);
  await page.getByLabel("Warnings").check();
  await expectNames(page).toEqual(["cut.vtf"]);
  await page.getByLabel("Warnings").uncheck();
  await page.getByRole("link", { name: /^materials/ }).click();
  await expectNames(page).toEqual(["crate.dds", "wall.vtf"]);
  for (const [label, value, name] of [
    ["Container", "vtf", "wall.vtf"],
    ["Format", "RGBA8888", "wall.vtf"],
    ["Size", "65-256", "crate.dds"],
  ]) {
    await page.getByLabel(label).selectOption(value);
    await expectNames(page).toEqual([name]);
    await page.getByLabel(label).selectOption("");
  }
  await page.getByLabel("Search by name").fill("WALL mat");
  await page.reload();
  await expectNames(page).toEqual(["wall.vtf"]);
  await page.getByLabel("Search by name").fill("cut");
  await expect(page.getByText("Nothing matches")).toBeVisible();
  await page.goBack();
  await expectNames(page).toHaveLength(3);
});

test("sorting tells pixels from bytes", async ({ page, workspace }) => {
  workspace.convert("game/plain.dds -f RGBA8", flat(64, [0, 0, 0]));
  await page.goto(await workspace.view("game"));
  await page.getByLabel("Sort").selectOption("pixels");
  await expectNames(page).toEqual(["crate.dds", "plain.dds", "wall.vtf", "cut.vtf"]);
  await page.getByLabel("Sort").selectOption("bytes");
  await expectNames(page).toEqual(["plain.dds", "crate.dds", "wall.vtf", "cut.vtf"]);
});

test("a long grid keeps few tiles, and is worked by keys alone", async ({ page, workspace }) => {
  const wall = readFileSync(workspace.path("game/materials/wall.vtf"));
  for (let number = 1000; number < 3000; number++) workspace.write(`many/${number}.vtf`, wall);
  await page.goto(await workspace.view("many"));
  await expect(page.getByText("2,000 textures")).toBeVisible();
  for (const key of ["ArrowDown", "End", "ArrowLeft"]) await page.keyboard.press(key);
  await expect(tile(page, "2998.vtf")).toBeFocused();
  await expect(tile(page, "2998.vtf").locator("canvas")).toHaveJSProperty("width", 16);
  expect(await page.locator(".tile").count()).toBeLessThan(60);
  await page.keyboard.press("Enter");
  await expect(page.getByRole("heading", { name: "2998.vtf" })).toBeVisible();
  await page.keyboard.press("ArrowLeft");
  await expect(page.getByRole("heading", { name: "2997.vtf" })).toBeVisible();
  await page.keyboard.press("Escape");
  await expect(tile(page, "2997.vtf")).toBeFocused();
  await expect(tile(page, "2997.vtf")).toBeInViewport();
  await page.locator(".grid").evaluate((grid) => grid.scrollTo(0, 0));
  await expectNames(page).toContain("1000.vtf");
  await expect(tile(page, "2997.vtf")).toBeFocused();
  await page.keyboard.press("/");
  await page.keyboard.type("1234");
  await expectNames(page).toEqual(["1234.vtf"]);
});

test("a name stays text, and nothing is loaded from elsewhere", async ({ page, workspace }) => {
  const name = "<b onclick=x>&amp;.vtf";
  workspace.write(`game/<i>/${name}`, testdata("sourcepp-dxt5.vtf"));
  const url = await workspace.view("game");
  /** @type {string[]} */
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(url);
  await tile(page, name).click();
  await expect(page.getByRole("heading", { name })).toBeVisible();
  await expect(page.locator(".panel")).toContainText(`<i>/${name}`);
  await expect(page.locator("b, i")).toHaveCount(0);
  expect(requests.filter((request) => !request.startsWith(url))).toEqual([]);
});

test("every control has a name", async ({ page, workspace }) => {
  const url = await workspace.view(PAINTING);
  for (const [address, last] of [
    ["browse", "Hide alpha"],
    ["inspect?item=1", "Metadata"],
    ["changes", "Write the mod"],
    ["make", "Preset"],
  ]) {
    await page.goto(`${url}#${address}`);
    await expect(page.getByText(last)).toBeVisible();
    const outline = await page.locator("body").ariaSnapshot();
    expect(outline).toMatch(/combobox "Theme"/);
    expect(outline).not.toMatch(/- (button|link|combobox|checkbox|slider|searchbox|spinbutton)(?! ")/);
  }
});

test("the theme follows the system until one is chosen, which outlasts the run", async ({
  page,
  workspace,
}) => {
  const light = "rgb(244, 245, 247)";
  const dark = "rgb(21, 23, 27)";
  await page.emulateMedia({ colorScheme: "dark" });
  await page.goto(await workspace.view("game"));
  await expect(page.locator("body")).toHaveCSS("background-color", dark);
  await page.getByLabel("Theme").selectOption("light");
  await workspace.stop();
  await page.goto(await workspace.view("game"));
  await expect(page.getByLabel("Theme")).toHaveValue("light");
  await expect(page.locator("body")).toHaveCSS("background-color", light);
});

test("an empty folder and a stopped server are told", async ({ page, workspace }) => {
  workspace.write("empty/notes.txt", "nothing");
  await page.goto(await workspace.view("empty"));
  await expect(page.getByText("No textures here")).toBeVisible();
  await expect(page.getByText("The server has stopped")).toBeHidden();
  await workspace.stop();
  await expect(page.getByText("The server has stopped")).toBeVisible();
});

/** Fills the folder `many` with t0.vtf and so on. @param {import("./workspace.js").Workspace} workspace @param {number} count */
function writeMany(workspace, count) {
  const wall = readFileSync(workspace.path("game/materials/wall.vtf"));
  for (let number = 0; number < count; number++) workspace.write(`many/t${number}.vtf`, wall);
}

test("numbers sort by value, and the keys lead out of the search", async ({ page, workspace }) => {
  writeMany(workspace, 102);
  await page.goto(await workspace.view("many"));
  await page.getByLabel("Search by name").fill("t10");
  await expectNames(page).toEqual(["t10.vtf", "t100.vtf", "t101.vtf"]);
  await page.getByLabel("Search by name").fill("t1");
  await expectNames(page).toEqual(
    ["", 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, "00", "01"].map((end) => `t1${end}.vtf`),
  );
  for (const key of ["Escape", "ArrowDown"]) {
    await page.getByLabel("Search by name").press(key);
    await expect(tile(page, "t1.vtf")).toBeFocused();
  }
});

test("reload keeps the place under a filter on headers", async ({ page, workspace }) => {
  writeMany(workspace, 600);
  await page.goto(`${await workspace.view("many")}#browse?container=vtf`);
  await expect(page.getByText("600 textures", { exact: true })).toBeVisible();
  await page.locator(".grid").evaluate((grid) => grid.scrollTo(0, grid.scrollHeight));
  await expect(page).toHaveURL(/top=5/);
  await page.reload();
  await expect(tile(page, "t590.vtf")).toBeInViewport();
});

test("a caption has the whole format", async ({ page, workspace }) => {
  workspace.convert("game/light.vtf -f RGBA16161616F", flat(256, [9, 9, 9]));
  await page.goto(await workspace.view("game"));
  const format = tile(page, "light.vtf").getByText("RGBA16161616F");
  expect(await format.evaluate((own) => own.scrollWidth - own.clientWidth)).toBe(0);
});

test("a stopped server does not make tiles look damaged", async ({ page, workspace }) => {
  writeMany(workspace, 150);
  await page.goto(await workspace.view("many"));
  await expect(page.getByText("150 textures", { exact: true })).toBeVisible();
  await workspace.stop();
  // The server numbers the files in the plain order of their names, where t149.vtf, the last tile, is 56.
  const failed = page.waitForEvent("requestfailed", (request) => /thumbnail.item=56&/.test(request.url()));
  await page.locator(".grid").evaluate((grid) => grid.scrollTo(0, grid.scrollHeight));
  await failed;
  await page.evaluate(() => new Promise(requestAnimationFrame));
  await expect(page.locator(".tile.damaged")).toHaveCount(0);
});

test("an archive that changes is told", async ({ page, workspace }) => {
  workspace.run("pack game -o pak.vpk");
  await page.goto(await workspace.view("pak.vpk"));
  await expect(tile(page, "wall.vtf")).toContainText("RGBA8888");
  await expect(page.getByText("The game has changed")).toBeHidden();
  appendFileSync(workspace.path("pak.vpk"), "more");
  await expect(page.getByRole("alert").filter({ hasText: "The game has changed" })).toContainText("pak.vpk");
});
