// The part of the side panel that tells which materials and models use a texture.

import * as api from "../api.js";
import * as route from "../route.js";
import { button } from "../ui/controls.js";
import { el, fill } from "../ui/dom.js";
import { attempt, working } from "../ui/messages.js";
import { baseName } from "../ui/text.js";
import { section } from "./facts.js";

/** The first answer takes every material and model of the game, so the user asks for it. Later ones are quick. */
let wasAsked = false;

/** @param {number} item */
export function usersSection(item) {
  const body = el("div");
  const list = () =>
    attempt(async () => {
      const users = await working("Reading every model and material", api.users(item));
      wasAsked = true;
      const rows = users.map(({ path, key }) =>
        el(
          "li",
          { class: "name" },
          el("a", { href: route.link("content", { file: path }), title: path }, baseName(path)),
          !!key && el("code", { class: "muted" }, ` ${key}`),
        ),
      );
      const none = el("p", { class: "muted" }, "No material that is open names it.");
      fill(body, rows.length ? el("ul", { class: "users" }, ...rows) : none);
    });
  if (wasAsked) list();
  else fill(body, button("Find its materials and models", list));
  return section("Used by", body);
}
