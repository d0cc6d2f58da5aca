// Requests to the server. Their addresses are relative, and so carry the token that the page's own has.

/** @import { Answers, Arguments, Catalog, Change, Choices, Description, Failure, Index, Item } from "./types.js" */
/** @import { FileUse, FolderListing, FoundGame, Material, ModForm, Problem } from "./types.js" */
/** @import { Pixels, Placed, Row, Subject, Winner } from "./types.js" */

/** The server understood the request, and says why it cannot be met. */
export class Refusal extends Error {
  /** @param {Failure} failure */
  constructor(failure) {
    super(failure.message);
    this.failure = failure;
  }
}

/** No request can be met, whatever its file. A banner says why. */
export class Outage extends Error {}

/** Fires `lost` and `found` as requests show whether the server is there, and `outdated` with what has changed in the game. */
export const connection = new EventTarget();

/** The game that the page shows. The server refuses a request for one that it no longer has open. @type {number | undefined} */
let game;

/** @param {string} name @param {Arguments} args */
export function address(name, args) {
  /** @type {Arguments} */
  const all = { ...args, game };
  const given = Object.entries(all).filter(([, value]) => value !== undefined && value !== "");
  return `api/${name}?${new URLSearchParams(given.map(([key, value]) => [key, String(value)]))}`;
}

/** @param {string} name @param {Arguments} args @param {RequestInit} [init] */
async function request(name, args, init) {
  const response = await fetch(address(name, args), init).catch(() => undefined);
  init?.signal?.throwIfAborted();
  // Another run on the same port refuses this page's token.
  if (!response || response.status === 403) {
    connection.dispatchEvent(new Event("lost"));
    throw new Outage("the server does not answer");
  }
  connection.dispatchEvent(new Event("found"));
  if (response.ok) return response;
  /** @type {Failure} */
  const failure = await response.json();
  if (failure.way_out !== "restart") throw new Refusal(failure);
  connection.dispatchEvent(new CustomEvent("outdated", { detail: failure.message }));
  throw new Outage(`${failure.message}, so open the game again`);
}

/** @param {string} name @param {Arguments} [args] */
const get = async (name, args = {}) => (await request(name, args)).json();

/** @param {string} name @param {Arguments} args @param {Blob} [body] */
const post = async (name, args, body) => (await request(name, args, { method: "POST", body })).json();

/** @param {Response} response */
const about = (response) =>
  JSON.parse(new URLSearchParams(response.headers.get("texkit-about") ?? "").get("json") ?? "{}");

/** @returns {Promise<Catalog>} */
export async function catalog() {
  const listing = await get("catalog");
  game = listing.game;
  return listing;
}

/** @param {number} first @param {number} count @returns {Promise<Pick<Item, "summary" | "failure" | "revision">[]>} */
export const summaries = (first, count) => get("summaries", { first, count });

/** @param {Subject} subject @returns {Promise<Description>} */
export const description = (subject) => get("description", subject);

/** @param {number} item @returns {Promise<{ path: string, bytes: number | null }>} */
export const location = (item) => get("location", { item });

/** @param {Arguments} args @param {AbortSignal} [signal] */
export const thumbnail = async (args, signal) => (await request("thumbnail", args, { signal })).blob();

/** @param {"pixels" | "panorama"} kind @param {Arguments} args @returns {Promise<Pixels>} */
export async function pixels(kind, args) {
  const response = await request(kind, args);
  return { ...about(response), rgba: new Uint8ClampedArray(await response.arrayBuffer()) };
}

/** @param {Arguments} args @returns {Promise<string[]>} */
export const texel = (args) => get("texel", args);

/** @param {Arguments} args @returns {Promise<{ extension: string, suffix: string, remarks: string[], file: Blob }>} */
export async function download(args) {
  const response = await request("download", args);
  return { ...about(response), file: await response.blob() };
}

/** @returns {Promise<Choices>} */
export const choices = () => get("choices");

/** @param {Arguments} recipe @param {File} picture @returns {Promise<{ made: number, psnr: number | null }>} */
export const make = (recipe, picture) => post("make", { ...recipe, name: picture.name }, picture);

/** @returns {Promise<Change[]>} */
export const changes = () => get("paint/changes");

/**
 * Only with a `winner` does the server try whether the texture can take its picture's size.
 * @param {number} item @param {Winner} [winner]
 * @returns {Promise<{ paths: string[], has_earlier_paint: boolean, can_redo: boolean, can_take_size: boolean }>}
 */
export const pictures = (item, winner) => get("paint/pictures", { item, winner });

/** @param {number} item @returns {Promise<Row[]>} */
export const extract = (item) => post("paint/extract", { item });

/** @param {number} item @param {Partial<Index>} index @param {Blob} picture @param {Answers} answers @returns {Promise<Placed>} */
export const save = (item, index, picture, answers) =>
  post("paint/save", { item, ...index, ...answers }, picture);

/** @param {number} item @param {Winner} winner */
export const chooseSize = (item, winner) => post("paint/size", { item, winner });

/** @param {number} item @returns {Promise<Placed>} */
export const undo = (item) => post("paint/undo", { item });

/** @param {number} item @returns {Promise<Placed>} */
export const redo = (item) => post("paint/redo", { item });

/** @param {string} archive An extension, or nothing for the plain form. @returns {Promise<Row[]>} */
export const writeMod = (archive) => post("paint/mod", { archive });

/** @returns {Promise<{ forms: ModForm[], rivals: string[], pictures: string }>} */
export const forms = () => get("paint/forms");

/** @returns {Promise<number[]>} */
export const undone = () => get("paint/undone");

/** @returns {Promise<string>} */
export const proposedFolder = () => get("paint/folder");

/** @param {string} path */
export const chooseFolder = (path) => post("paint/folder", { path });

/** @param {number[]} items @returns {Promise<number[]>} */
export const revisions = (items) => get("revisions", { items: items.join(",") });

/** @returns {Promise<{ recent: FoundGame[], steam: FoundGame[], places: string[] }>} */
export const games = () => get("start/games");

/** @param {string} [path] @returns {Promise<FolderListing>} */
export const folder = (path) => get("start/folder", { path });

/** @param {string[]} paths @returns {Promise<{ warning: string | null }>} */
export const open = (paths) => post("start/open", {}, new Blob([JSON.stringify(paths)]));

/** @returns {Promise<string[]>} */
export const contentFiles = () => get("content/files");

/** @param {string} file @returns {Promise<FileUse[]>} */
export const uses = (file) => get("content/uses", { file });

/** @param {number} item @returns {Promise<Pick<FileUse, "path" | "key">[]>} */
export const users = (item) => get("content/users", { item });

/** @param {string} file @returns {Promise<Material>} */
export const material = (file) => get("content/material", { file });

/** @returns {Promise<Problem[]>} */
export const audit = () => get("content/audit");
