// Channels on a circle that grows until their names are legible, with arrows for the links.

import { draw, find, shown } from "ictohub/dom.js";
import { choose, described, isChosen, stepByKeys } from "ictohub/figures/contacts.js";
import { BLUE, CHOSEN, GREY, offerSaving, RED, sheet, svgFile, symbol, widest } from "ictohub/figures/frame.js";
import { hideTip, showTip } from "ictohub/tip.js";

/**
 * @typedef {object} Graph
 * @property {string} title
 * @property {import("ictohub/figures/contacts.js").Channel[]} rows
 * @property {number[]} sent
 * @property {number[]} received
 * @property {number[][]} links Source, target and weight, the strongest first.
 * @property {number | null} starred
 */

/**
 * An arrow that bends towards the middle, so that one between neighbours can be seen.
 * @param {number[]} from
 * @param {number[]} to
 */
function arrow([x0, y0], [x1, y1]) {
  const [x, y] = [0.3 * (x0 + x1), 0.3 * (y0 + y1)];
  const back = Math.atan2(y - y1, x - x1);
  const [a, b] = [-0.35, 0.35].map((turn) => `${x1 + 9 * Math.cos(back + turn)} ${y1 + 9 * Math.sin(back + turn)}`);
  return `M${x0} ${y0}Q${x} ${y} ${x1} ${y1}M${a}L${x1} ${y1}L${b}`;
}

/**
 * @param {HTMLElement} root
 * @param {Graph} data
 * @param {import("ictohub/session.js").Session} session
 */
export default function start(root, { title, rows, sent, received, links, starred }, session) {
  const box = find(root, ".drawing");
  const radius = Math.max(170, (11.5 * rows.length) / (2 * Math.PI));
  const half = radius + widest(rows.map((row) => row.name)) + 20;
  const whole = sheet(box, 2 * half, 2 * half);
  const middle = draw(whole, "g", { transform: `translate(${half} ${half})` });
  const degrees = (/** @type {number} */ row) => (360 * row) / rows.length - 90;
  const point = (/** @type {number} */ row, reach = radius) =>
    [Math.cos, Math.sin].map((part) => Math.round(10 * reach * part((degrees(row) * Math.PI) / 180)) / 10);

  const arrows = links.map(([source, target, weight]) => {
    const opacity = (0.15 + (0.7 * weight) / links[0][2]) * Math.min(1, Math.sqrt(60 / links.length));
    const d = arrow(point(source, radius - 7), point(target, radius - 7));
    const look = { fill: "none", stroke: BLUE, "stroke-width": 1.5, "stroke-opacity": opacity };
    const link = draw(middle, "path", { class: "link", d, ...look });
    const words = `${rows[source].name} to ${rows[target].name} · ${shown(weight)}`;
    link.addEventListener("pointermove", (event) => showTip(event, [words]));
    return link;
  });
  const most = Math.max(...rows.map((_, row) => sent[row] + received[row])) || 1;
  rows.forEach((channel, row) => {
    const node = draw(middle, "g", { class: "node" });
    const turned = draw(node, "g", { transform: `rotate(${degrees(row)}) translate(${radius} 0)` });
    draw(turned, "rect", { x: -7, y: -6, width: half - radius, height: 12, "fill-opacity": 0 });
    const r = 2.5 + 3.5 * Math.sqrt(Math.max(sent[row] + received[row], 0) / most);
    const stroke = channel.resected ? "black" : "none";
    draw(turned, "circle", { r, fill: channel.soz ? RED : GREY, stroke, "stroke-width": 1.6 });
    const flipped = degrees(row) > 90 ? { x: -12, transform: "rotate(180)", "text-anchor": "end" } : undefined;
    draw(turned, "text", { x: 12, y: 4, ...flipped }, channel.name);
    if (row === starred) symbol(turned, "star", -15, 0, "gold");
    const words = `${channel.name} · sends ${shown(sent[row])}, receives ${shown(received[row])}`;
    node.addEventListener("pointermove", (event) => showTip(event, described([words], channel, session)));
    node.addEventListener("click", () => choose(channel, session));
  });

  function showChosen() {
    for (const old of box.querySelectorAll(".chosen")) old.remove();
    const chosen = rows.map((channel) => isChosen(channel, session));
    const touchesChosen = links.map(([source, target]) => chosen[source] || chosen[target]);
    const anyTouches = touchesChosen.includes(true);
    for (const [at, link] of arrows.entries()) link.classList.toggle("faded", anyTouches && !touchesChosen[at]);
    const ring = { class: "passing chosen", r: 9, fill: "none", stroke: CHOSEN, "stroke-width": 2.5 };
    for (const row of rows.keys()) {
      if (chosen[row]) draw(middle, "circle", { cx: point(row)[0], cy: point(row)[1], ...ring });
    }
  }

  box.addEventListener("pointerout", hideTip);
  stepByKeys(box, () => rows, session);
  session.on("select", showChosen);
  offerSaving(root, title, "svg", () => svgFile([[whole]]));
  showChosen();
}
