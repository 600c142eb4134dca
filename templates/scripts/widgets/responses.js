// Every averaged response to one pair, with its threshold and detection, for checking by eye.

import { draw, find } from "ictohub/dom.js";
import { bytesOf } from "ictohub/packed.js";
import { download, setUnsaved, tableText } from "ictohub/saving.js";

/**
 * Arrays of traces run over pairs, then contacts.
 * @typedef {object} Responses
 * @property {string} participant
 * @property {string} session
 * @property {string} protocol
 * @property {string[]} names
 * @property {string[][]} pairs
 * @property {number[]} pulses
 * @property {number[]} times
 * @property {number[]} window
 * @property {string} waves
 * @property {string} decays
 * @property {number[]} decaying
 * @property {number[]} tooLarge
 * @property {number[]} corrected
 * @property {number[]} scale
 * @property {number[]} threshold
 * @property {(number | null)[]} detected
 * @property {(number | null)[]} amplitude
 * @property {(number | null)[]} latency
 */

/**
 * @param {HTMLElement} root
 * @param {Responses} data
 */
export default function start(root, data) {
  const choice = find(root, "select", HTMLSelectElement);
  const [tally, waves, save] = ["output", ".waves", ".save"].map((name) => find(root, name));
  const samples = new Int8Array(bytesOf(data.waves).buffer);
  const decays = new Int8Array(bytesOf(data.decays).buffer);
  const verdicts = [...data.detected];
  let saved = String(verdicts);
  const [first, last] = [data.times[0], data.times[data.times.length - 1]];
  const across = (/** @type {number} */ time) => (120 * (time - first)) / (last - first);

  /**
   * @param {HTMLElement} tile
   * @param {number} at
   */
  function trace(tile, at) {
    const picture = draw(tile, "svg", { viewBox: "0 -32 120 64" });
    const up = (/** @type {number} */ microvolts) => (-30 * microvolts) / data.scale[at];
    const [start, stop] = data.window.map(across);
    draw(picture, "rect", { x: start, y: -32, width: stop - start, height: 64, fill: "#0000000d" });
    const row = data.decaying.indexOf(at);
    const decay = (/** @type {number} */ step) => (row < 0 ? 0 : (-30 * decays[row * data.times.length + step]) / 127);
    for (const y of [up(data.threshold[at]), -up(data.threshold[at])]) {
      const d = `M${data.times.map((time, step) => `${across(time)},${y + decay(step)}`).join(" ")}`;
      draw(picture, "path", { d, fill: "none", stroke: "#d55e00", "stroke-width": 0.6, "stroke-dasharray": 2 });
    }
    const points = data.times.map(
      (time, step) => `${across(time)},${(-30 * samples[at * data.times.length + step]) / 127}`,
    );
    draw(picture, "polyline", { points: points.join(" "), fill: "none", stroke: "#1d2935", "stroke-width": 0.9 });
    const [amplitude, latency] = [data.amplitude[at], data.latency[at]];
    if (verdicts[at] && amplitude !== null && latency !== null) {
      const under = decay(data.times.findIndex((time) => time >= latency));
      draw(picture, "circle", { cx: across(latency), cy: up(amplitude) + under, r: 2.5, fill: "#0072b2" });
    }
  }

  /**
   * @param {string} name
   * @param {number} column
   */
  function tileFor(name, column) {
    const at = choice.selectedIndex * data.names.length + column;
    const tile = document.createElement("button");
    const stimulated = data.pairs[choice.selectedIndex].includes(name);
    const peak = data.amplitude[at] === null ? "" : ` ${data.amplitude[at]} µV`;
    const tooLarge = data.tooLarge.includes(at);
    const unknown = tooLarge ? ": n/a, too large" : ": too few pulses";
    tile.textContent = name + (stimulated ? ": stimulated" : verdicts[at] === null ? unknown : peak);
    tile.disabled = stimulated || (verdicts[at] === null && !tooLarge);
    if (tile.disabled) return tile;
    tile.dataset.contact = name;
    tile.title = `threshold ${data.threshold[at]} µV`;
    tile.setAttribute("aria-pressed", String(Boolean(verdicts[at])));
    tile.classList.toggle("changed", verdicts[at] !== data.detected[at] || data.corrected.includes(at));
    tile.addEventListener("click", () => {
      verdicts[at] = tooLarge && verdicts[at] === 0 ? null : 1 - (verdicts[at] ?? 0);
      setUnsaved(root, String(verdicts) !== saved);
      show();
      find(waves, `:scope > :nth-child(${column + 1})`).focus();
    });
    trace(tile, at);
    return tile;
  }

  function show() {
    waves.replaceChildren(...data.names.map(tileFor));
    tally.textContent = `${waves.querySelectorAll("[aria-pressed=true]").length} responses, ${data.pulses[choice.selectedIndex]} pulses`;
  }

  function corrections() {
    const rows = [["pair", "name", "detected", "participant_id", "session", "protocol"]];
    verdicts.forEach((verdict, at) => {
      if (verdict === data.detected[at] && !data.corrected.includes(at)) return;
      const pair = data.pairs[Math.floor(at / data.names.length)].join("-");
      const said = verdict === null ? "unknown" : String(Boolean(verdict));
      rows.push([pair, data.names[at % data.names.length], said, data.participant, data.session, data.protocol]);
    });
    return tableText(rows);
  }

  for (const pair of data.pairs) choice.add(new Option(pair.join("-")));
  choice.addEventListener("change", show);
  save.addEventListener("click", () => {
    download(`${data.participant}_responses.tsv`, corrections());
    saved = String(verdicts);
    setUnsaved(root, false);
  });
  show();
}
