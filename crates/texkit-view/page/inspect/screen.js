// The screen for one texture.

import * as api from "../api.js";
import { matchingItems, needsHeaders } from "../browse/query.js";
import { download } from "../download.js";
import { paintWith } from "../paint.js";
import * as route from "../route.js";
import { button, onKeys, select } from "../ui/controls.js";
import { el, fill } from "../ui/dom.js";
import { onDrop } from "../ui/files.js";
import { keepingFocus } from "../ui/focus.js";
import { oneAtATime } from "../ui/latest.js";
import { failureNotice, notice, working } from "../ui/messages.js";
import { baseName, counted, folderName } from "../ui/text.js";
import { indexIn, lookFrom, settingsOf } from "../viewport/look.js";
import { Viewport } from "../viewport/viewport.js";
import { factList, section, textureFacts, warningList } from "./facts.js";
import { paintingSection } from "./painting.js";
import { usersSection } from "./users.js";

/** @import { Game } from "../game.js" */
/** @import { Screen } from "../screen.js" */
/** @import { Arguments, Item, Source, Subject } from "../types.js" */
/** @import { Look } from "../viewport/look.js" */

/** The zoom goes into the address once it has rested for this many milliseconds. */
const ZOOM_REST = 150;

/** @param {Subject} subject @returns {Promise<Source>} */
const sourceOf = async (subject) => ({ subject, file: await api.description(subject) });

/** @param {Screen} screen */
export function showInspect({ game, root, params, signal }) {
  const item = game.items[Number(params.get("item") ?? Number.NaN)];
  if (!item)
    return root.append(notice("There is no such texture", el("a", { href: route.link("browse") }, "Browse")));
  document.title = `${baseName(item.name)} · texkit`;
  const panel = el("aside", { class: "panel", "aria-label": "Details" });
  const facts = el("div");
  const state = el("div", { class: "overlay" }, notice("Loading…"));
  /** @type {Source | undefined} */
  let shown;
  const isCurrent = () => !signal.aborted && route.current().params.get("item") === params.get("item");
  /** @param {Look} look */
  const onLook = (look) => {
    if (!isCurrent()) return;
    route.amend(settingsOf(look));
    if (shown) fill(facts, factList(textureFacts(shown.file, look.texture)));
  };
  const viewport = new Viewport(lookFrom(params), onLook, signal);
  keepZoom(viewport.stage, params, isCurrent);
  const index = () => shown && indexIn(shown.file, viewport.look);
  /** A picture is always for the base level, from which the others follow. @param {File} picture */
  const paint = (picture) => paintWith(game, item.number, { ...index(), mip: 0 }, picture);
  root.append(titleBar(game, item, viewport, signal), viewport.element, state, panel);
  onDrop(root, paint, signal);
  game.watchFiles(() => [item], signal);

  /** The revisions of the file and of its paint that were loaded last. */
  let loaded = "";
  const load = oneAtATime(async () => {
    const revision = game.changes.get(item.number)?.revision;
    const wanted = `${item.edits} ${revision}`;
    if (wanted === loaded) return;
    loaded = wanted;
    try {
      const before = await sourceOf({ item: item.number });
      /** @type {unknown} */
      let failure;
      /** @param {unknown} error */
      const keepFailure = (error) => {
        failure = error;
        return undefined;
      };
      const after = revision
        ? await working("Encoding the paint", sourceOf({ item: item.number, revision })).catch(keepFailure)
        : undefined;
      const source = after ?? before;
      shown = source;
      const metadata = Object.entries(source.file.metadata);
      fill(state);
      const downloaded = () => {
        const { subject, file } = viewport.look.side === "before" ? before : source;
        return { ...subject, ...indexIn(file, viewport.look) };
      };
      keepingFocus(panel, () =>
        fill(
          panel,
          section(
            "Texture",
            facts,
            variantChoice(game, item),
            el("p", { class: "muted path" }, before.file.path),
          ),
          warningList(item.name, source),
          paintingSection(game, item.number, paint, failure),
          game.catalog.is_source && before.file.container === "vtf" && usersSection(item.number),
          downloadSection(game, item.name, downloaded),
          metadata.length > 0 && section("Metadata", factList(metadata)),
        ),
      );
      await viewport.show(source, after && before);
    } catch (error) {
      // An outage says nothing of this file, so it is asked for again when the server answers.
      if (error instanceof api.Outage) {
        loaded = "";
        return fill(state, !shown && failureNotice("The file cannot be shown for now", error));
      }
      viewport.element.hidden = true;
      fill(state, failureNotice("This file cannot be read", error));
      fill(panel, await fileSection(item.number).catch(() => undefined));
    }
  });
  for (const name of ["changes", "summaries"]) game.addEventListener(name, load, { signal });
  api.connection.addEventListener("found", load, { signal });
  load();
}

/** @param {Game} game @param {Item} item */
function variantChoice(game, item) {
  // What tells them apart follows the hash in the name.
  const options = game.variants
    .get(item.number)
    ?.map(
      ({ item, file }) =>
        /** @type {[string, string]} */ ([String(item), file.replace(/.*-[0-9a-f]{32}\./, "")]),
    );
  return (
    options &&
    select("Variant", options, String(item.number), (item) =>
      location.replace(route.link("inspect", { item })),
    )
  );
}

/** What is known of a file that cannot be read. @param {number} item */
async function fileSection(item) {
  const { path, bytes } = await api.location(item);
  const length = bytes !== null && factList([["file", counted(bytes, "byte")]]);
  return section("Texture", length, el("p", { class: "muted path" }, path));
}

/** Takes the zoom and the pan from the address, and keeps them there. @param {Viewport["stage"]} stage @param {URLSearchParams} params @param {() => boolean} isCurrent */
function keepZoom(stage, params, isCurrent) {
  const [zoom, x, y, yaw, pitch, field] = ["zoom", "x", "y", "yaw", "pitch", "field"]
    .map((key) => Number(params.get(key)))
    .map((value) => (Number.isFinite(value) ? value : 0));
  stage.framing = { zoom, x, y, yaw, pitch, field };
  const keep = () => {
    const { zoom, x, y, yaw, pitch, field } = stage.framing;
    if (isCurrent())
      route.amend({
        zoom: Number(zoom.toPrecision(4)) || "",
        x: Math.round(x) || "",
        y: Math.round(y) || "",
        yaw: Number(yaw.toFixed(3)) || "",
        pitch: Number(pitch.toFixed(3)) || "",
        field: Number(field.toFixed(3)) || "",
      });
  };
  let resting = 0;
  stage.element.addEventListener("reframed", () => {
    clearTimeout(resting);
    resting = setTimeout(keep, ZOOM_REST);
  });
}

/** @param {Game} game @param {Item} item @param {Viewport} viewport @param {AbortSignal} signal */
function titleBar(game, item, viewport, signal) {
  const list = route.lastBrowse();
  const tile = game.tileOf(item);
  const back = route.link("browse", { at: tile.number }, list);
  let items = game.byName;
  let position = 0;
  /** The way of looking carries over, and Back still leads to the list. @param {number} step */
  const go = (step) => {
    const { channels, background, tiled } = settingsOf(viewport.look);
    const next = items[position + step];
    if (next) location.replace(route.link("inspect", { item: next.number, channels, background, tiled }));
  };
  onKeys({ ArrowLeft: () => go(-1), ArrowRight: () => go(1), Escape: () => location.assign(back) }, signal);
  const folder = folderName(item.name);
  const place = el("span", { class: "muted end" });
  const previous = button("‹", () => go(-1), { "aria-label": "Previous texture" });
  const next = button("›", () => go(1), { "aria-label": "Next texture" });
  // After a reload, a filtered list fills only as the headers and the changes come in.
  const findPlace = () => {
    const matching = matchingItems(game, list);
    const isFilling =
      (needsHeaders(list) && game.summarized < game.items.length) ||
      (list.has("changed") && game.catalog.can_paint && !game.hasChanges);
    items = matching.includes(tile) ? matching : isFilling ? [tile] : game.byName;
    position = items.indexOf(tile);
    place.textContent = `${(position + 1).toLocaleString("en")} of ${items.length.toLocaleString("en")}`;
    previous.disabled = position === 0;
    next.disabled = position === items.length - 1;
  };
  for (const name of ["summaries", "changes"]) game.addEventListener(name, findPlace, { signal });
  findPlace();
  return el(
    "div",
    { class: "toolbar title" },
    el("a", { class: "button", href: back }, "← All"),
    el("h1", {}, baseName(item.name)),
    !!folder &&
      el("a", { class: "muted name", href: route.link("browse", { folder, at: tile.number }) }, folder),
    place,
    el("div", { class: "segments", role: "group", "aria-label": "Other textures" }, previous, next),
  );
}

/** @param {Game} game @param {string} name @param {() => Arguments} subject With the surface that is shown. */
function downloadSection({ choices }, name, subject) {
  /** @param {string} label @param {string[]} extensions */
  const group = (label, extensions) =>
    el("optgroup", { label }, ...extensions.map((value) => el("option", { value }, value.toUpperCase())));
  const kind = select("As", {}, "", () => {});
  kind.select.append(
    group("This surface as a picture", choices.pictures),
    group(
      "The whole texture",
      choices.containers.flatMap((container) => container.extensions),
    ),
  );
  const start = button("Download", () => download(name, { ...subject(), extension: kind.select.value }));
  return section("Download", el("div", { class: "row" }, kind, start));
}
