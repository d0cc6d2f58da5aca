// A temporary folder, the command that works in it, and the browser.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import { createInterface } from "node:readline";

/** @typedef {(x: number, y: number) => number[]} Painter Gives red, green, blue and perhaps alpha, from 0 to 255. */

export const REPOSITORY = resolve(import.meta.dirname, "../../..");
const TEXKIT = resolve(process.env.TEXKIT ?? join(REPOSITORY, "target/debug/texkit"));

/** @param {string} name @param {string} variable What may name another program. */
export function findBrowser(name, variable) {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name));
  const path = process.env[variable] ?? onPath.find(existsSync);
  if (!path) throw new Error(`install ${name}, or set ${variable} to a browser's path`);
  return path;
}

export const launchOptions = () => ({
  executablePath: findBrowser("chromium", "CHROMIUM"),
  args: ["--disable-gpu"],
});

/** Waits until every tile in the window has its thumbnail. @param {import("@playwright/test").Page} page */
export const thumbnailsInView = (page) =>
  page.waitForFunction(() => {
    const inView = [...document.querySelectorAll("canvas")].filter((canvas) => {
      const { top, bottom } = canvas.getBoundingClientRect();
      return bottom > 0 && top < innerHeight;
    });
    return inView.length > 0 && inView.every((canvas) => canvas.width > 0);
  });

/** The bytes of a TGA, the simplest picture file. @param {number} width @param {number} height @param {Painter} paint */
export function tga(width, height, paint) {
  const header = Buffer.from([0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 32, 0x28]);
  header.writeUInt16LE(width, 12);
  header.writeUInt16LE(height, 14);
  const pixels = new Uint8ClampedArray(4 * width * height);
  for (let at = 0; at < width * height; at++) {
    const [red, green, blue, alpha = 255] = paint(at % width, Math.floor(at / width));
    pixels.set([blue, green, red, alpha], 4 * at);
  }
  return Buffer.concat([header, new Uint8Array(pixels.buffer)]);
}

export class Workspace {
  root = realpathSync(mkdtempSync(join(tmpdir(), "texkit-")));
  /** @type {import("node:child_process").ChildProcess | undefined} */
  server;

  /** @param {string} name */
  path(name) {
    return join(this.root, name);
  }

  /** @param {string} name @param {Buffer | string} bytes */
  write(name, bytes) {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), bytes);
  }

  /** @param {string} line Arguments with a space between them. */
  run(line) {
    return execFileSync(TEXKIT, line.split(" "), { cwd: this.root, encoding: "utf8", stdio: "pipe" });
  }

  /** Makes a texture or a picture. @param {string} nameAndOptions @param {Buffer} picture */
  convert(nameAndOptions, picture) {
    this.write("source.tga", picture);
    this.run(`convert source.tga --force -o ${nameAndOptions}`);
  }

  /** Starts the viewer, and gives its address. @param {string} line @returns {Promise<string>} */
  async view(line) {
    const args = ["view", "--no-open", "--quiet", ...line.split(" ").filter(Boolean)];
    // The viewer must find neither the games nor the settings of whoever runs the tests.
    const home = this.path("home");
    mkdirSync(home, { recursive: true });
    const env = { HOME: home, USERPROFILE: home, APPDATA: home };
    const server = spawn(TEXKIT, args, { cwd: this.root, env, stdio: ["ignore", "pipe", "inherit"] });
    this.server = server;
    for await (const url of createInterface(server.stdout)) return url;
    throw new Error("the viewer printed no address");
  }

  async stop() {
    if (this.server?.kill()) await once(this.server, "exit");
  }

  async remove() {
    await this.stop();
    rmSync(this.root, { recursive: true });
  }
}
