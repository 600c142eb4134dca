// The pictures that do not turn: the schematic and the slices of the MRI.

import { INK } from "ictohub/brain/dots.js";
import { draw } from "ictohub/dom.js";

/**
 * @import { Size, Spot } from "ictohub/brain/dots.js"
 *
 * @typedef {object} Layout In units of one contact.
 * @property {number[][]} points
 * @property {(number | null)[]} numbers
 * @property {[number, number, string][]} labels
 * @property {number} width
 * @property {number} height
 *
 * @typedef {object} Slices
 * @property {number[]} through
 * @property {number} slab
 * @property {{view: [number, number, number, string, string], extent: number[], webp: string}[]} planes
 * @property {string} caption
 */

/**
 * @param {Element} parent
 * @param {Layout} layout
 * @param {Size} size
 * @returns {Spot[]}
 */
export function drawSchematic(parent, layout, { width, height }) {
  const step = Math.min(width / (layout.width + 0.6), height / (layout.height + 0.4), 46);
  const [left, top] = [(width - step * (layout.width - 1)) / 2, (height - step * (layout.height - 0.4)) / 2];
  const font = { "font-size": Math.min(Math.max(0.62 * step, 8), 13), fill: INK };
  for (const [x, y, lead] of layout.labels)
    draw(parent, "text", { x: left + step * x, y: top + step * y, ...font }, lead);
  return layout.points.map(([x, y], at) => {
    const text = step > 23 ? String(layout.numbers[at] ?? "") : "";
    return { at, x: left + step * x, y: top + step * y, r: 0.34 * step, text };
  });
}

/**
 * The first slice is large, and the other two stand beside it.
 * @param {Element} parent
 * @param {Slices} slices
 * @param {(number[] | null)[]} positions
 * @param {Size} size
 * @returns {Spot[][]} By slice.
 */
export function drawSlices(parent, { planes, through, slab }, positions, size) {
  draw(parent, "rect", { ...size, fill: "black" });
  const large = Math.min(size.height, size.width / 1.5);
  return planes.map(({ view: [across, up, hidden, ...letters], extent: [left, right, bottom, top], webp }, number) => {
    const side = number ? large / 2 : large;
    const x = (size.width - 1.5 * large) / 2 + (number ? large : 0);
    const y = (size.height - large) / 2 + (number === 2 ? side : 0);
    draw(parent, "image", { x, y, width: side, height: side, href: `data:image/webp;base64,${webp}` });
    const font = { y: y + 16, fill: "white", "text-anchor": "middle", "font-size": 12 };
    draw(parent, "text", { x: x + 12, ...font, "font-weight": 700 }, letters[0]);
    draw(parent, "text", { x: x + side - 12, ...font, "font-weight": 700 }, letters[1]);
    draw(
      parent,
      "text",
      { ...font, x: x + 36, y: y + side - 4, "font-size": 10.5 },
      `${"xyz"[hidden]} = ${through[hidden].toFixed(0)} mm`,
    );
    return positions.flatMap((point, at) => {
      if (!point || Math.abs(point[hidden] - through[hidden]) > slab) return [];
      const [u, v] = [(point[across] - left) / (right - left), (top - point[up]) / (top - bottom)];
      return Math.min(u, v, 1 - u, 1 - v) < 0 ? [] : [{ at, x: x + side * u, y: y + side * v, r: number ? 3.2 : 4.2 }];
    });
  });
}
