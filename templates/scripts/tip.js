// The one tooltip of the page.

import { make } from "ictohub/dom.js";

const tip = document.body.appendChild(make("div", { id: "tip", "aria-hidden": true, hidden: "" }));

/**
 * @param {{clientX: number, clientY: number}} at
 * @param {string[]} lines The first is bold.
 */
export function showTip({ clientX, clientY }, lines) {
  tip.textContent = lines.join("\n");
  tip.hidden = false;
  const { offsetWidth: width, offsetHeight: height } = tip;
  tip.style.left = `${Math.max(clientX + 16 + width < innerWidth ? clientX + 16 : clientX - 16 - width, 0)}px`;
  tip.style.top = `${Math.max(Math.min(clientY + 12, innerHeight - height - 4), 0)}px`;
}

export function hideTip() {
  tip.hidden = true;
}

addEventListener("scroll", hideTip, true);
addEventListener("keydown", hideTip);
