// Small games of each kind, and readers of their archives that share no code with texkit.

import { readFileSync } from "node:fs";
import { tga } from "./workspace.js";

/** @import { Workspace } from "./workspace.js" */

const STEAM = "home/.local/share/Steam/steamapps";
const grey = (side = 16) => tga(side, side, () => [90, 90, 90]);

/** Adds a game to the Steam library, and gives its folder. @param {Workspace} workspace @param {number} id @param {string} name */
function install(workspace, id, name) {
  const library = JSON.stringify(workspace.path(`${STEAM}/..`));
  workspace.write(`${STEAM}/libraryfolders.vdf`, `"libraryfolders" { "0" { "path" ${library} } }`);
  workspace.write(
    `${STEAM}/appmanifest_${id}.acf`,
    `"AppState" { "appid" "${id}" "name" "${name}" "installdir" "${name}" }`,
  );
  return `${STEAM}/common/${name}`;
}

/** A model that names one material. @param {string} folder @param {string} material */
function model(folder, material) {
  const bytes = Buffer.alloc(640);
  bytes.write("IDST");
  const fields = { 4: 48, 76: bytes.length, 204: 1, 208: 408, 212: 1, 216: 472, 408: 72, 472: 560 };
  for (const [at, value] of Object.entries(fields)) bytes.writeInt32LE(value, Number(at));
  bytes.write(material, 480);
  bytes.write(folder, 560);
  return bytes;
}

/** A gun whose normal map leans to the right. Gives the game's folder. @param {Workspace} workspace */
export function sourceGame(workspace) {
  const game = `${install(workspace, 440, "Fortress")}/tf`;
  const paths = "game tf/custom/* game tf/textures.vpk game |gameinfo_path|.";
  workspace.write(
    `${game}/gameinfo.txt`,
    `GameInfo { game Fortress FileSystem { SearchPaths { ${paths} } } }`,
  );
  workspace.convert("loose/materials/guns/rifle.vtf -f RGBA8888", grey());
  workspace.convert(
    "loose/materials/guns/bumps.vtf -f RGBA8888",
    tga(16, 16, () => [218, 128, 218]),
  );
  workspace.write(
    "loose/materials/guns/rifle.vmt",
    "VertexLitGeneric { $basetexture guns/rifle $bumpmap guns/bumps $detail guns/lost }",
  );
  workspace.write("loose/models/gun.mdl", model("guns/", "rifle"));
  workspace.run(`pack loose -o ${game}/textures_dir.vpk`);
  return game;
}

export const GODOT_STEM = "res://.import/hero.png-0123456789abcdef0123456789abcdef";

/** A pack of format 1, with one picture in two variants. @param {Workspace} workspace */
export function godotGame(workspace) {
  workspace.convert("hero.stex --stex-payload raw -f RGBA8", grey());
  const texture = readFileSync(workspace.path("hero.stex"));
  const remap = ["s3tc", "etc2"].map((variant) => `path.${variant}="${GODOT_STEM}.${variant}.stex"`);
  const files = Object.entries({
    [`${GODOT_STEM}.s3tc.stex`]: texture,
    [`${GODOT_STEM}.etc2.stex`]: texture,
    "res://hero.png.import": Buffer.from(["[remap]", ...remap].join("\n")),
    "res://main.gd": Buffer.from("extends Node"),
  });
  const header = Buffer.alloc(88);
  header.write("GDPC");
  for (const [at, value] of [1, 3, 2].entries()) header.writeUInt32LE(value, 4 + 4 * at);
  header.writeUInt32LE(files.length, 84);
  let offset = header.length + files.reduce((sum, [name]) => sum + 36 + name.length, 0);
  const entries = files.map(([name, bytes]) => {
    const entry = Buffer.alloc(36 + name.length);
    entry.writeUInt32LE(name.length);
    entry.write(name, 4);
    entry.writeUInt32LE(offset, 4 + name.length);
    entry.writeUInt32LE(bytes.length, 12 + name.length);
    offset += bytes.length;
    return entry;
  });
  const pack = Buffer.concat([header, ...entries, ...files.map(([, bytes]) => bytes)]);
  workspace.write(`${install(workspace, 9, "Hero")}/hero.pck`, pack);
}

/** @param {Workspace} workspace */
export function consoleDumps(workspace) {
  workspace.convert("home/romfs/images/stone.3dst -f RGBA8", grey());
  workspace.convert("home/PCSE00001/data/title.gxt -f RGBA8", grey());
}

/** The files of a Godot pack of format 1. @param {Buffer} pack */
export function readPck(pack) {
  /** @type {Record<string, Buffer>} */
  const files = {};
  let at = 88;
  for (let left = pack.readUInt32LE(84); left > 0; left--) {
    const end = at + 4 + pack.readUInt32LE(at);
    const offset = pack.readUInt32LE(end);
    const name = pack.toString("utf8", at + 4, end).replaceAll("\0", "");
    files[name] = pack.subarray(offset, offset + pack.readUInt32LE(end + 8));
    at = end + 32;
  }
  return files;
}

/** The files of a VPK of version 2 that is in one piece. @param {Buffer} vpk */
export function readVpk(vpk) {
  if (vpk.readUInt32LE(4) !== 2) throw new Error("a game with a custom folder needs version 2");
  /** @type {Record<string, Buffer>} */
  const files = {};
  let at = 28;
  function* names() {
    for (;;) {
      const name = vpk.toString("utf8", at, vpk.indexOf(0, at));
      at += name.length + 1;
      if (!name) return;
      yield name;
    }
  }
  for (const extension of names())
    for (const folder of names())
      for (const name of names()) {
        const start = 28 + vpk.readUInt32LE(8) + vpk.readUInt32LE(at + 8);
        files[`${folder}/${name}.${extension}`] = vpk.subarray(start, start + vpk.readUInt32LE(at + 12));
        at += 18 + vpk.readUInt16LE(at + 4);
      }
  return files;
}
