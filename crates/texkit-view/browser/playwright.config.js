import { defineConfig } from "@playwright/test";
import { findBrowser, launchOptions, REPOSITORY } from "./workspace.js";

// This channel drives an ordinary Firefox through WebDriver BiDi, where Playwright's usual one needs a patched build.
// Playwright stays at 1.64, because later versions send `emulation.setMediaFeaturesOverride`, which Firefox ESR 153 lacks.
const browser =
  process.env.TEXKIT_BROWSER === "firefox"
    ? {
        browserName: /** @type {const} */ ("firefox"),
        channel: "moz-firefox",
        launchOptions: { executablePath: findBrowser("firefox-esr", "FIREFOX") },
      }
    : { launchOptions: launchOptions() };

export default defineConfig({
  outputDir: `${REPOSITORY}/target/playwright`,
  reporter: "list",
  workers: 1,
  forbidOnly: true,
  // These only end a test that hangs, so they leave room for a busy machine.
  timeout: 120_000,
  expect: { timeout: 20_000 },
  use: { ...browser, viewport: { width: 1200, height: 760 }, actionTimeout: 20_000 },
});
