// A matrix of correlations, from purple at −1 through white to orange at 1.

import { draw, find } from "ictohub/dom.js";
import { INK, offerSaving, sheet, widest } from "ictohub/figures/frame.js";

const [WIDTH, HEIGHT, SLANT] = [72, 28, 35];
const [PURPLE, ORANGE] = [
  [94, 60, 153],
  [230, 130, 20],
];

/** @param {number} correlation */
function colour(correlation) {
  const share = Math.abs(correlation) || 0;
  return `rgb(${(correlation < 0 ? PURPLE : ORANGE).map((full) => Math.round(250 + (full - 250) * share))})`;
}

/**
 * @param {HTMLElement} root
 * @param {{title: string, names: string[], cells: string[][]}} data
 */
export default function start(root, { title, names, cells }) {
  const [left, bottom] = [widest(names) + 12, names.length * HEIGHT];
  const [width, height] = [left + names.length * WIDTH, bottom + 16 + left * Math.sin((SLANT * Math.PI) / 180)];
  const svg = sheet(find(root, ".drawing"), width, height);
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  for (const [row, name] of names.entries()) {
    const [y, middle] = [row * HEIGHT, left + (row + 0.5) * WIDTH];
    draw(svg, "text", { x: left - 6, y: y + HEIGHT / 2 + 4, "text-anchor": "end" }, name);
    draw(
      svg,
      "text",
      { transform: `translate(${middle} ${bottom + 14}) rotate(-${SLANT})`, "text-anchor": "end" },
      name,
    );
    for (const [column, text] of cells[row].entries()) {
      const [x, correlation] = [left + column * WIDTH, Number(text)];
      const cell = draw(svg, "g", { "data-pair": `${name} and ${names[column]}` });
      draw(cell, "rect", { x, y, width: WIDTH - 1, height: HEIGHT - 1, fill: colour(correlation) });
      const fill = correlation < -0.7 ? "white" : INK;
      draw(cell, "text", { x: x + WIDTH / 2, y: y + HEIGHT / 2 + 4, "text-anchor": "middle", fill }, text);
    }
  }
  offerSaving(root, title, "svg", () => svg);
}
