// Numbers and names as the page writes them.

/** @import { Shape } from "../types.js" */

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** @param {number} bytes */
export function bytesText(bytes) {
  if (bytes < 1024) return `${bytes} B`;
  return bytes < 2 ** 20 ? `${(bytes / 1024).toFixed(1)} KiB` : `${(bytes / 2 ** 20).toFixed(1)} MiB`;
}

/** @param {Pick<Shape, "width" | "height">} size */
export const sizeText = ({ width, height }) => `${width}×${height}`;

/** What a file has beside one flat picture. @param {Shape} shape @param {number} textures */
export function partsText({ layers, faces, depth }, textures) {
  const parts = [
    textures > 1 && counted(textures, "texture"),
    faces > 1 && "cube",
    layers > 1 && counted(layers, "layer"),
    depth > 1 && counted(depth, "slice"),
  ];
  return parts.filter(Boolean).join(", ");
}

/** @param {string} path */
export const baseName = (path) => path.slice(path.lastIndexOf("/") + 1);

/** @param {string} path */
export const folderName = (path) => path.slice(0, Math.max(path.lastIndexOf("/"), 0));
