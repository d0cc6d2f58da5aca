import { statSync } from "node:fs";
import { expect } from "@playwright/test";
import { downloadWith, drop, expectColor, flat, test, testdata } from "./fixtures.js";

test("a GIF becomes a spray", async ({ page, workspace }) => {
  await page.goto(`${await workspace.view("game")}#make`);
  await page.getByLabel("Preset").selectOption("Spray, 128 KiB");
  await drop(page.getByText("Drop a picture or a GIF here"), "cat.gif", testdata("pictures/frames.gif"));
  await expect(page.getByRole("button", { name: "Play" })).toBeVisible();
  expect(await downloadWith(workspace, page.getByRole("button", { name: "Download cat.vtf" }))).toBe(
    "cat.vtf",
  );
  const bytes = statSync(workspace.path("cat.vtf")).size;
  const { metadata } = JSON.parse(workspace.run("info --json cat.vtf"));
  expect(JSON.stringify(metadata)).toContain("no-lod");
  await expect(page.getByRole("region", { name: "Result" })).toContainText(
    `${bytes.toLocaleString("en")} bytes`,
  );
});

test("the result follows the settings, and says why there is none", async ({ page, workspace }) => {
  const result = page.getByRole("region", { name: "Result" });
  const choose = (/** @type {Buffer} */ buffer) =>
    page.locator("[type=file]").setInputFiles({ name: "art.tga", mimeType: "image/x-tga", buffer });
  await page.goto(`${await workspace.view("game")}#make`);
  await choose(Buffer.from("no picture"));
  await expect(page.getByText("This texture cannot be made")).toBeVisible();
  await page.getByLabel("Format").selectOption("RGBA8888");
  await choose(flat(16, [100, 150, 203]));
  await expect(result).toContainText("lossless");
  await expectColor(page).toEqual([100, 150, 203]);
  await page.getByLabel("Format").selectOption("BGR565");
  await expect(result).toContainText(/\d\d\.\d\d dB/);
  await page.getByLabel("Container").selectOption("dds");
  await page.getByLabel("Size").selectOption("given");
  await expect(result).toContainText(/DDS.*256×256/);
  await page.reload();
  await expect(page.getByLabel("Container")).toHaveValue("dds");
});

test("warnings are in view on a small screen", async ({ page, workspace }) => {
  await page.setViewportSize({ width: 1366, height: 768 });
  await page.goto(`${await workspace.view("game")}#make?size=given&width=256&height=256&max_bytes=20000`);
  await page.getByLabel("Quality").selectOption("Fastest");
  await drop(page.getByText("Drop a picture or a GIF here"), "cat.gif", testdata("pictures/frames.gif"));
  await expect(page.getByRole("region", { name: "Warnings" })).toBeInViewport({ ratio: 1 });
  await expect(page.getByRole("button", { name: "Download cat.vtf" })).toBeInViewport();
});

test("a bad number in a field that is hidden again stops nothing", async ({ page, workspace }) => {
  await page.goto(`${await workspace.view("game")}#make?size=given&width=-3`);
  await drop(page.getByText("Drop a picture or a GIF here"), "art.tga", flat(16, [1, 2, 3]));
  await expect(page.getByText("Width must be a whole number")).toBeVisible();
  await page.getByLabel("Size").selectOption("The picture's");
  await expect(page.getByRole("region", { name: "Result" })).toContainText("16×16");
  await expect(page.getByLabel("Fit", { exact: true })).toBeVisible();
});
