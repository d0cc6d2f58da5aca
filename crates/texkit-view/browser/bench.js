// Times the viewer on a large VPK, and prints the rows of the table in `docs/performance.md`. It needs Linux's `/proc`.

import { linkSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { chromium } from "@playwright/test";
import { artworks } from "./art.js";
import { launchOptions, thumbnailsInView, Workspace } from "./workspace.js";

/** @import { Page } from "@playwright/test" */

/** A smaller number in `TEXTURES` suits a debug build. */
const COUNT = Number(process.env.TEXTURES ?? 20_000);
const STARTS = 3;
/** While scrolling, it waits for the thumbnails of this many screens, evenly spread. */
const STOPS = 40;
const TARGETS = { seconds: 1, mebibytes: 300 };

/** @param {Workspace} workspace */
function packGame(workspace) {
  const names = [...artworks(256)].map(({ name, picture }) => {
    workspace.convert(`art/${name}.vtf`, picture);
    return name;
  });
  for (let number = 0; number < COUNT; number++) {
    const folder = `game/materials/set${Math.floor(number / 100)}`;
    const name = names[number % names.length];
    mkdirSync(workspace.path(folder), { recursive: true });
    linkSync(workspace.path(`art/${name}.vtf`), workspace.path(`${folder}/${name}_${number}.vtf`));
  }
  workspace.run("pack game -o game.vpk");
}

/** Goes through the grid at a screen a frame, and gives each frame's milliseconds. @param {Page} page */
async function scrollThroughAll(page) {
  const frames = [];
  for (let stop = 1; stop <= STOPS; stop++) {
    const scroll = async (/** @type {Element} */ grid, /** @type {number} */ share) => {
      const times = [performance.now()];
      const goal = (grid.scrollHeight - grid.clientHeight) * share;
      while (grid.scrollTop < goal - 1) {
        grid.scrollTop = Math.min(grid.scrollTop + grid.clientHeight, goal);
        await new Promise(requestAnimationFrame);
        times.push(performance.now());
      }
      return times.slice(1).map((time, at) => time - times[at]);
    };
    frames.push(...(await page.locator(".grid").evaluate(scroll, stop / STOPS)));
    await thumbnailsInView(page);
  }
  return frames.sort((a, b) => a - b);
}

/** Asks for every thumbnail on six connections, as a browser would. @param {string} url */
async function fetchEveryThumbnail(url) {
  let next = 0;
  const fetchInTurn = async () => {
    while (next < COUNT) {
      const response = await fetch(`${url}api/thumbnail?item=${next++}`);
      if (!response.ok) throw new Error(await response.text());
      await response.arrayBuffer();
    }
  };
  await Promise.all(Array.from({ length: 6 }, fetchInTurn));
}

/** @param {number | undefined} process */
const peakMebibytes = (process) =>
  Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${process}/status`, "utf8"))?.[1]) / 1024;

/** @param {string} work @param {string} measured @param {string} [target] @param {boolean} [holds] */
const row = (work, measured, target = "", holds) =>
  console.log(`| ${work} | ${measured} | ${target} | ${target && (holds ? "yes" : "**no**")} |`);

const workspace = new Workspace();
const browser = await chromium.launch(launchOptions());
try {
  packGame(workspace);
  const size = Math.round(statSync(workspace.path("game.vpk")).size / 2 ** 20);
  console.log(`${COUNT} VTFs of 256x256 with mips, in a VPK of ${size} MiB\n`);
  console.log("| Work | Measured | Target | Holds |\n|---|---|---|---|");
  const profile = await browser.newContext({ viewport: { width: 1440, height: 900 } });
  let page = await profile.newPage();
  const starts = [];
  let url = "";
  for (let run = 0; run < STARTS; run++) {
    // Each start gets a tab of its own, as a user's does, so that none holds the memory of another.
    const earlier = page;
    page = await profile.newPage();
    await earlier.close();
    await workspace.stop();
    const start = performance.now();
    url = await workspace.view("game.vpk");
    await page.goto(url, { waitUntil: "commit" });
    await thumbnailsInView(page);
    starts.push((performance.now() - start) / 1000);
  }
  const measured = starts.map((seconds) => `${seconds.toFixed(2)} s`).join(", ");
  row(
    "From starting to the first screen of thumbnails",
    measured,
    `${TARGETS.seconds} s`,
    Math.max(...starts) <= TARGETS.seconds,
  );

  const frames = await scrollThroughAll(page);
  const [median, slow] = [0.5, 0.95].map((share) => frames[Math.floor(share * frames.length)].toFixed(0));
  row("A frame, scrolling through all at a screen a frame", `${median} ms; 95% within ${slow} ms`);
  const start = performance.now();
  await fetchEveryThumbnail(url);
  row(
    "Every thumbnail, asked for directly",
    `${Math.round((1000 * COUNT) / (performance.now() - start))} a second`,
  );

  const { processInfo } = await (await browser.newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
  const renderers = processInfo.filter(({ type }) => type === "renderer").map(({ id }) => peakMebibytes(id));
  for (const [whose, peak] of /** @type {const} */ ([
    ["texkit", peakMebibytes(workspace.server?.pid)],
    ["the browser's tab", Math.max(...renderers)],
  ])) {
    row(
      `Peak memory of ${whose}`,
      `${peak.toFixed(0)} MiB`,
      `${TARGETS.mebibytes} MiB`,
      peak < TARGETS.mebibytes,
    );
  }
} finally {
  await browser.close();
  await workspace.remove();
}
