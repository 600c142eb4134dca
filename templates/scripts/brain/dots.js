// Contacts as dots, in any picture. Styles are attributes, so that a saved picture keeps them.

import { draw } from "ictohub/dom.js";

/**
 * @import { Session } from "ictohub/session.js"
 * @typedef {{at: number, x: number, y: number, r: number, text?: string, isFar?: boolean}} Spot Where a contact is drawn, in pixels.
 * @typedef {{width: number, height: number}} Size
 */

export const INK = "#1d2935";
const CHOSEN = "#c2007a";
export const HALO = { stroke: "white", "stroke-width": 3, "stroke-linejoin": "round", "paint-order": "stroke" };

/** @type {Record<"soz" | "resected" | "plan", (parent: Element, r: number, ink: string) => Element>} */
export const MARKS = {
  soz: (parent, r) => {
    const width = Math.min(0.36 * r, 3);
    return draw(parent, "circle", {
      class: "soz",
      r: r + 0.6 * width,
      fill: "none",
      stroke: "#e8491d",
      "stroke-width": width,
    });
  },
  resected: (parent, r, ink) =>
    square(parent, r + Math.min(0.4 * r, 3.6), { class: "resected", fill: "none", stroke: ink }),
  plan: (parent, r) => square(parent, 1.35 * r, { class: "plan", fill: "#ff9ed6", transform: "rotate(45)" }),
};

/** @type {(parent: Element, half: number, style: Record<string, string>) => Element} */
const square = (parent, half, style) =>
  draw(parent, "rect", { x: -half, y: -half, width: 2 * half, height: 2 * half, ...style });

/**
 * @param {Element} parent
 * @param {Spot[]} spots From the back to the front.
 * @param {Session} session
 */
export function drawDots(parent, spots, session, ink = INK) {
  for (const { at, x, y, r, text, isFar } of spots) {
    const contact = session.contact(session.data.contacts[at].name);
    const dot = draw(parent, "g", { "data-contact": contact.name, transform: `translate(${x} ${y})` });
    if (isFar) dot.setAttribute("opacity", "0.5");
    if (session.plan.has(contact.name)) MARKS.plan(dot, r, ink);
    if (contact.resected) MARKS.resected(dot, r, ink);
    if (contact.soz) MARKS.soz(dot, r, ink);
    draw(dot, "circle", { class: "dot", "data-at": at, r, "stroke-width": 0.7 });
    if (text) draw(dot, "text", { y: 0.35 * r, "font-size": r, "text-anchor": "middle" }, text);
  }
  for (const { at, x, y, r } of spots) {
    if (session.data.contacts[at].name !== session.selected) continue;
    const ring = { cx: x, cy: y, r: 1.4 * r + 3, fill: "none", "pointer-events": "none" };
    draw(parent, "circle", { ...ring, stroke: "white", "stroke-width": 5 });
    draw(parent, "circle", { ...ring, class: "selected", stroke: CHOSEN, "stroke-width": 3 });
  }
}

/**
 * @param {Element} parent
 * @param {(number | null)[]} levels By contact, from 0 to 1.
 * @param {string[]} colours
 */
export function paintDots(parent, levels, colours) {
  for (const dot of parent.querySelectorAll(".dot")) {
    const level = levels[Number(dot.getAttribute("data-at"))] ?? null;
    dot.setAttribute("fill", level === null ? "white" : colours[Math.round(level * (colours.length - 1))]);
    dot.setAttribute("fill-opacity", level === null ? "0.3" : "1");
    dot.setAttribute("stroke", level === null ? "#777777" : INK);
    dot.nextElementSibling?.setAttribute("fill", level !== null && level < 0.55 ? "white" : "black");
  }
}

/**
 * Names the focus and the selected contact, each in the nearest place that is free.
 * @param {Element} parent
 * @param {Spot[]} spots
 * @param {Session} session
 * @param {Size} size
 */
export function nameDots(parent, spots, session, size) {
  const { contacts } = session.data;
  const named = spots.filter(({ at }) => contacts[at].focus || contacts[at].name === session.selected);
  const taken = named.map(({ x, y, r }) => ({ x, y, wide: 1.4 * r, high: 1.4 * r }));
  const layer = draw(parent, "g", { class: "names", "pointer-events": "none", "font-weight": 700 });
  for (const spot of named) {
    const { name } = contacts[spot.at];
    const [wide, high] = [4.2 * name.length + 2, 8];
    const places = [10, 24, 40, 58].flatMap((gap) =>
      [-2, -1, -3, 0, 4, 2, 1, 3].map((eighth) => {
        const [across, down] = [Math.cos((eighth * Math.PI) / 4), Math.sin((eighth * Math.PI) / 4)];
        return { x: spot.x + (spot.r + gap + wide) * across, y: spot.y + (spot.r + gap + high) * down, wide, high };
      }),
    );
    const free = places.filter(
      ({ x, y }) =>
        Math.min(x - wide, y - high, size.width - x - wide, size.height - y - high) > 0 &&
        taken.every((other) => Math.abs(x - other.x) > wide + other.wide || Math.abs(y - other.y) > high + other.high),
    );
    const coversNone = (/** @type {{x: number, y: number}} */ { x, y }) =>
      spots.every((other) => Math.abs(x - other.x) > wide + other.r || Math.abs(y - other.y) > high + other.r);
    const place = free.find(coversNone) ?? free[0];
    if (!place) continue;
    taken.push(place);
    const fill = name === session.selected ? CHOSEN : INK;
    const share = spot.r / Math.hypot(place.x - spot.x, place.y - spot.y);
    const [x1, y1] = [spot.x + share * (place.x - spot.x), spot.y + share * (place.y - spot.y)];
    layer.prepend(draw(layer, "line", { x1, y1, x2: place.x, y2: place.y, stroke: fill }));
    draw(
      layer,
      "text",
      { x: place.x, y: place.y + 4.5, "text-anchor": "middle", "font-size": 13, fill, ...HALO },
      name,
    );
  }
}
