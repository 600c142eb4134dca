// A method's strongest links, as curves between the dots.

import { draw, shown } from "ictohub/dom.js";

/**
 * @typedef {object} LinkSet
 * @property {string} title
 * @property {boolean} directed
 * @property {{ends: number[][], weight: number}[]} links The strongest first. An end is a channel's contacts.
 */

const COLOUR = "#0a6fc2";

/**
 * A link is left out if a contact of it is not in the picture.
 * @param {Element} parent
 * @param {LinkSet} set
 * @param {import("ictohub/brain/dots.js").Spot[]} spots
 * @param {{name: string}[]} contacts
 */
export function drawLinks(parent, { links, directed }, spots, contacts) {
  const byContact = new Map(spots.map((spot) => [spot.at, spot]));
  for (const { ends, weight } of links) {
    if (!ends.flat().every((at) => byContact.has(at))) continue;
    const [from, to] = ends.map((end) => {
      const own = end.flatMap((at) => byContact.get(at) ?? []);
      const mean = (/** @type {"x" | "y" | "r"} */ key) => own.reduce((sum, spot) => sum + spot[key], 0) / own.length;
      return { x: mean("x"), y: mean("y"), r: mean("r") };
    });
    // It bends, since links along a lead would hide each other.
    const [x, y] = [(from.x + to.x) / 2 + 0.4 * (to.y - from.y), (from.y + to.y) / 2 - 0.4 * (to.x - from.x)];
    const names = ends.map((end) => end.map((at) => contacts[at].name).join("-")).join(directed ? " → " : " – ");
    const link = draw(parent, "g", { "data-link": `${names}: ${shown(weight)}`, opacity: 0.85 });
    const d = `M${from.x} ${from.y}Q${x} ${y} ${to.x} ${to.y}`;
    draw(link, "path", { d, fill: "none", stroke: COLOUR, "stroke-width": 0.5 + (2 * weight) / links[0].weight });
    const transform = `translate(${to.x} ${to.y}) rotate(${(Math.atan2(to.y - y, to.x - x) * 180) / Math.PI})`;
    if (directed) draw(link, "path", { d: `M${-to.r} 0l-9 -4v8z`, fill: COLOUR, transform });
  }
}
