import type { Game } from "./game.js";

/** A screen fills `root`, and stops listening when `signal` is aborted. */
export interface Screen {
  game: Game;
  root: HTMLElement;
  params: URLSearchParams;
  signal: AbortSignal;
}
