// Saving a picture for a paper: dots and text stay vectors.

import { draw } from "ictohub/dom.js";
import { download } from "ictohub/saving.js";

/**
 * @param {SVGSVGElement} svg
 * @param {import("ictohub/session.js").Session} session
 * @param {string} what
 * @param {{href: string, width: number, height: number}} [behind] An image to lay under it.
 */
export function savePicture(svg, session, what, behind) {
  const copy = /** @type {SVGSVGElement} */ (svg.cloneNode(true));
  const { width, height } = svg.viewBox.baseVal;
  for (const [name, value] of Object.entries({ width, height, "font-family": "Arial, Helvetica, sans-serif" })) {
    copy.setAttribute(name, String(value));
  }
  if (behind) copy.prepend(draw(copy, "image", behind));
  copy.prepend(draw(copy, "rect", { width, height, fill: "white" }));
  const { participant, label } = session.data;
  download(`${participant}${label ? `_ses-${label}` : ""}_${what}.svg`, new XMLSerializer().serializeToString(copy));
}
