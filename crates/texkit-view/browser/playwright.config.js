import { defineConfig } from "@playwright/test";
import { launchOptions, REPOSITORY } from "./workspace.js";

export default defineConfig({
  outputDir: `${REPOSITORY}/target/playwright`,
  reporter: "list",
  workers: 1,
  forbidOnly: true,
  // These only end a test that hangs, so they leave room for a busy machine.
  timeout: 120_000,
  expect: { timeout: 20_000 },
  use: { launchOptions: launchOptions(), viewport: { width: 1200, height: 760 }, actionTimeout: 20_000 },
});
