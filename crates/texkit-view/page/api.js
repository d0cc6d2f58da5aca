// Requests to the server. Their addresses are relative, and so carry the token that the page's own has.

/** @import { Answers, Arguments, Catalog, Change, Choices, Description, Failure, Index, Item } from "./types.js" */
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

/** @param {string} name @param {Arguments} args */
export function address(name, args) {
  const given = Object.entries(args).filter(([, value]) => value !== undefined && value !== "");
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
  throw new Outage(`${failure.message}, so start the viewer again`);
}

/** @param {string} name @param {Arguments} [args] */
const get = async (name, args = {}) => (await request(name, args)).json();

/** @param {string} name @param {Arguments} args @param {Blob} [body] */
const post = async (name, args, body) => (await request(name, args, { method: "POST", body })).json();

/** @param {Response} response */
const about = (response) =>
  JSON.parse(new URLSearchParams(response.headers.get("texkit-about") ?? "").get("json") ?? "{}");

/** @returns {Promise<Catalog>} */
export const catalog = () => get("catalog");

/** @param {number} first @param {number} count @returns {Promise<Pick<Item, "summary" | "failure">[]>} */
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

/** @param {Arguments} args @returns {Promise<{ extension: string, remarks: string[], file: Blob }>} */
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

/** @param {number} item @returns {Promise<{ paths: string[], can_redo: boolean }>} */
export const pictures = (item) => get("paint/pictures", { item });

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

/** @param {string} archive An extension, or nothing for what `-o` names. @returns {Promise<Row[]>} */
export const writeMod = (archive) => post("paint/mod", { archive });
