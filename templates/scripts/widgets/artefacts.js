// A few seconds of signal around each suspected artefact of a seizure or an interictal segment.

import { draw, find } from "ictohub/dom.js";
import { levels } from "ictohub/eeg/decode.js";
import { GREY, INK, offerSaving, sheet, widest } from "ictohub/figures/frame.js";

/**
 * @typedef {object} Excerpt Times are seconds from the onset.
 * @property {string[]} names
 * @property {number} start
 * @property {number} rate
 * @property {[number, number]} span Of the artefact.
 * @property {import("ictohub/eeg/decode.js").Levels} traces In microvolts.
 * @property {number} spacing Microvolts between rows.
 */

const [PER_ROW, WIDTH, PITCH, ABOVE, BELOW] = [3, 300, 36, 26, 44];

/**
 * @param {Element} panel
 * @param {Excerpt} excerpt
 */
async function drawExcerpt(panel, { names, start, rate, span, traces, spacing }) {
  const [seconds, height] = [(traces.length - 1) / rate, (names.length + 0.5) * PITCH];
  const across = (/** @type {number} */ time) => Math.min(Math.max((time - start) / seconds, 0), 1) * WIDTH;
  const [from, to] = span.map(across);
  draw(panel, "rect", { class: "span", x: from, width: to - from, height, fill: "#fbecc9" });
  draw(panel, "text", { x: WIDTH / 2, y: -6, "text-anchor": "middle" }, `${spacing.toFixed(0)} µV between rows`);
  for (const [row, samples] of (await levels(traces)).entries()) {
    const y = (row + 0.75) * PITCH;
    const points = Array.from(samples, (value, at) =>
      [across(start + at / rate), y + (value / spacing) * PITCH].map((pixels) => pixels.toFixed(1)),
    );
    draw(panel, "polyline", { points: points.join(" "), fill: "none", stroke: INK, "stroke-width": 0.6 });
    draw(panel, "text", { x: -5, y: y + 4, "text-anchor": "end" }, names[row]);
  }
  draw(panel, "path", { d: `M0 ${height}H${WIDTH}`, stroke: GREY });
  const step = seconds > 8 ? 2 : 1;
  for (let time = Math.ceil(start / step) * step; time <= start + seconds; time += step) {
    draw(panel, "path", { d: `M${across(time)} ${height}v4`, stroke: GREY });
    draw(panel, "text", { x: across(time), y: height + 15, "text-anchor": "middle" }, String(time));
  }
  draw(panel, "text", { x: WIDTH / 2, y: height + 30, "text-anchor": "middle" }, "seconds from onset");
}

/**
 * @param {HTMLElement} root
 * @param {{title: string, panels: Excerpt[]}} data
 */
export default async function start(root, { title, panels }) {
  const left = widest(panels.flatMap(({ names }) => names)) + 24;
  const tall = (Math.max(...panels.map(({ names }) => names.length)) + 0.5) * PITCH + ABOVE + BELOW;
  const width = Math.min(panels.length, PER_ROW) * (left + WIDTH) + 12;
  const height = Math.ceil(panels.length / PER_ROW) * tall;
  const svg = sheet(find(root, ".drawing"), width, height);
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  for (const [at, excerpt] of panels.entries()) {
    const [x, y] = [(at % PER_ROW) * (left + WIDTH) + left, Math.floor(at / PER_ROW) * tall + ABOVE];
    await drawExcerpt(draw(svg, "g", { transform: `translate(${x} ${y})` }), excerpt);
  }
  offerSaving(root, title, "svg", () => svg);
}
