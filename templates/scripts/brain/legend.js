// The key to the dots. It lies inside the picture, so that it is saved with it.

import { INK, MARKS } from "ictohub/brain/dots.js";
import { draw } from "ictohub/dom.js";

/**
 * @import { Session } from "ictohub/session.js"
 * @typedef {{title: string, low: string, high: string, levels: (number | null)[]}} Colouring
 */

export const LEGEND_HEIGHT = 38;

/**
 * @param {Element} parent
 * @param {import("ictohub/brain/dots.js").Size} size Of the picture above it.
 * @param {Colouring} colouring
 * @param {string[]} colours
 * @param {Session} session
 */
export function drawLegend(parent, { width, height }, { title, low, high, levels }, colours, session) {
  const key = draw(parent, "g", { class: "legend", transform: `translate(0 ${height})`, "font-size": 11.5, fill: INK });
  draw(key, "rect", { width, height: LEGEND_HEIGHT, fill: "white" });
  draw(key, "text", { x: 10, y: 13, "font-weight": 700 }, title);
  draw(key, "text", { x: 10, y: 30 }, low);
  let x = 16 + 6.2 * low.length;
  for (const fill of colours) draw(key, "rect", { x: x++, y: 21, width: 2, height: 10, fill });
  draw(key, "text", { x: x + 6, y: 30 }, high);
  x += 30 + 6.2 * high.length;

  /** @type {(text: string) => Element} */
  const entry = (text) => {
    const own = draw(key, "g", { transform: `translate(${x} 26)` });
    draw(own, "text", { x: 11, y: 4 }, text);
    x += 28 + 6 * text.length;
    return own;
  };
  const contacts = session.data.contacts.map(({ name }) => session.contact(name));
  if (levels.includes(null)) draw(entry("n/a"), "circle", { r: 4.5, fill: "none", stroke: "#777777" });
  if (contacts.some(({ soz }) => soz)) MARKS.soz(entry("onset zone"), 4, INK);
  if (contacts.some(({ resected }) => resected)) MARKS.resected(entry("resected"), 4, INK);
  if (session.plan.size) MARKS.plan(entry("what if"), 4, INK);
}
