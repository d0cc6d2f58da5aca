// What the server takes and answers. `src/api` is the other end.

export interface Shape {
  width: number;
  height: number;
  depth: number;
  layers: number;
  faces: number;
  mips: number;
}

export interface Index {
  texture: number;
  layer: number;
  face: number;
  mip: number;
  slice: number;
}

/** One of the game's files, the same with its paint, or one that was made. */
export type Subject = { item: number; revision?: string } | { made: number };

export type Arguments = Record<string, string | number | boolean | undefined>;

export type WayOut =
  | "choose_winning_size"
  | "scale_picture"
  | "keep_alpha"
  | "allow_loss"
  | "resize"
  | "choose_format"
  | "choose_mips"
  | "raise_limit"
  | "move_output"
  | "restart";

export type Winner = "picture" | "texture";

/** What the user has said about a picture that is being saved. */
export type Answers = { winner?: Winner; keep_alpha?: boolean };

/** Where the pictures are that were saved or moved. */
export interface Placed {
  paths: string[];
  warnings: string[];
  notes: string[];
}

export interface Failure {
  message: string;
  way_out: WayOut | null;
}

export interface Catalog {
  names: string[];
  problems: string[];
  can_paint: boolean;
  has_start: boolean;
  game: number;
  is_source: boolean;
  title: string;
  paths: string[];
  variants: Variant[][];
  inputs: Record<number, string>;
  upload_limit: number;
}

export interface Summary {
  container: string;
  format: string;
  shape: Shape;
  textures: number;
  bytes: number;
  warnings: number;
}

/** One file of the game. It has a summary or a failure once its headers have been read. */
export interface Item {
  number: number;
  name: string;
  lowerName: string;
  summary?: Summary;
  failure?: Failure;
  /** It changes with a loose file. */
  revision?: number;
  /** How often the file has changed since its headers were first read. */
  edits?: number;
}

export interface Texture {
  shape: Shape;
  format: string;
  usage: Record<string, string | boolean | null>;
  is_hdr: boolean;
  role: string | null;
  has_mask: boolean;
  has_two_channels: boolean;
  is_normal_map: boolean;
}

export type Value = null | boolean | number | string | Value[] | { [name: string]: Value };

export interface Rect {
  left: number;
  top: number;
  width: number;
  height: number;
}

export interface Description {
  path: string;
  bytes: number;
  container: string;
  textures: Texture[];
  metadata: Record<string, Value>;
  sprites: Rect[];
  warnings: { message: string; fix: string | null }[];
}

export interface Pixels {
  width: number;
  height: number;
  are_stored_values: boolean;
  rgba: Uint8ClampedArray<ArrayBuffer>;
}

export interface Choices {
  containers: { name: string; extensions: string[]; formats: string[] }[];
  pictures: string[];
  vtf_flags: string[];
}

export interface Change {
  item: number;
  revision: string;
  pictures: string[];
  winner: Winner | null;
}

/** What a job did with one input. */
export interface Row {
  path: string;
  written: string[];
  removed: string[];
  remarks: string[];
  failure: Failure | null;
}

export interface Variant {
  item: number;
  file: string;
}

export interface FoundGame {
  title: string;
  paths: string[];
  engine: string | null;
}

export interface FolderListing {
  path: string;
  parent: string | null;
  entries: { name: string; path: string; is_folder: boolean; is_game: boolean }[];
}

export interface ModForm {
  archive: string;
  title: string;
  path: string;
  steps: string[];
  state: "unwritten" | "outdated" | "current";
}

export interface FileUse {
  path: string;
  key: string | null;
  is_found: boolean;
  item: number | null;
}

export interface Material {
  shader: string;
  parameters: [string, string][];
  maps: Record<"color" | "normal" | "glow" | "shine", number | null>;
  is_lit: boolean;
  is_translucent: boolean;
  is_additive: boolean;
  cutout: number | null;
  glows: boolean;
  shine: number | null;
  shine_from: "color" | "color_inverted" | "normal" | null;
}

export interface Problem {
  kind: string;
  path: string;
  message: string;
  bytes: number | null;
  used_by: string | null;
  item: number | null;
}

/** A file to show, with what its headers say. */
export interface Source {
  subject: Subject;
  file: Description;
}
