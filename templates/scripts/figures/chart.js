// A plotly chart in the page's manner: its tooltip, its way of saving, and scaled to the paper when printed.

import { find } from "ictohub/dom.js";
import { FONT, INK, offerSaving, onResize } from "ictohub/figures/frame.js";
import { loadPlotly } from "ictohub/plotly.js";
import { hideTip, showTip } from "ictohub/tip.js";

/**
 * @typedef {{lines: string[], act?: (event: MouseEvent) => void}} Target What a point says, and what a click does.
 * @typedef {{target?: (point: number) => Target} & Record<string, unknown>} Trace
 */

export const AXIS = { fixedrange: true, zeroline: false, gridcolor: "#e8ecf0", linecolor: "#8794a0", ticks: "outside" };
export const DASHED = { type: "line", line: { color: "#777777", width: 1, dash: "dash" } };

/**
 * Returns a function that draws it again.
 * @param {HTMLElement} root
 * @param {string} title
 * @param {(width: number) => {traces: Trace[], layout: {height: number} & Record<string, unknown>}} build
 */
export async function chart(root, title, build) {
  const plotly = await loadPlotly();
  const box = find(root, ".drawing");
  /** @type {Trace[]} */
  let drawn = [];

  async function show() {
    // A figure in a hidden tab may still be printed.
    const width = box.clientWidth || 1000;
    const { traces, layout } = build(width);
    drawn = traces;
    const plain = traces.map(({ target, ...trace }) => ({ ...trace, hoverinfo: target ? "none" : "skip" }));
    const common = { width, font: { family: FONT, size: 12, color: INK }, hovermode: "closest", dragmode: false };
    await plotly.react(box, plain, { ...common, hoverdistance: 8, ...layout }, { displayModeBar: false });
    for (const part of box.querySelectorAll(".main-svg")) part.setAttribute("viewBox", `0 0 ${width} ${layout.height}`);
  }

  await show();
  /**
   * @param {string} kind
   * @param {(target: Target | undefined, event: MouseEvent) => void} listener
   */
  function on(kind, listener) {
    /** @param {{points: {curveNumber: number, pointNumber: number}[], event: MouseEvent}} found */
    const tell = ({ points: [point], event }) => listener(drawn[point.curveNumber].target?.(point.pointNumber), event);
    Reflect.get(box, "on")(`plotly_${kind}`, tell);
  }
  on("hover", (target, event) => {
    if (target) showTip(event, target.lines);
    box.classList.toggle("pointing", Boolean(target?.act));
  });
  on("unhover", () => {
    hideTip();
    box.classList.remove("pointing");
  });
  on("click", (target, event) => target?.act?.(event));
  onResize(root, show);
  offerSaving(root, title, "svg", async () => {
    const address = await plotly.toImage(box, { format: "svg", width: null, height: null });
    return decodeURIComponent(address.slice(address.indexOf(",") + 1));
  });
  return show;
}
