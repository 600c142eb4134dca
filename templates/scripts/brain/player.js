// Playing through a seizure: the dots take the colours of one moment.

import { find, make, shown } from "ictohub/dom.js";
import { unpack } from "ictohub/packed.js";

/**
 * @typedef {object} Played
 * @property {string} title
 * @property {string} measure
 * @property {number[]} times Seconds from the onset.
 * @property {number} duration
 * @property {number} peak
 * @property {string} levels `[time, contact]`: 0 to 254 of the peak, and 255 for no value.
 */

const STEP_MS = 160;

/**
 * @param {HTMLElement} root
 * @param {Played[]} seizures
 * @param {() => void} changed
 */
export async function startPlayer(root, seizures, changed) {
  const [button, output] = [find(root, "button"), find(root, "output")];
  const [choice, slider] = [find(root, "select", HTMLSelectElement), find(root, "input", HTMLInputElement)];
  root.hidden = !seizures.length;
  choice.append(...seizures.map(({ title }) => make("option", {}, title)));
  const courses = await Promise.all(seizures.map(async ({ levels }) => new Uint8Array(await unpack(levels))));
  let [timer, isOn] = [0, false];

  function rewind() {
    const times = seizures[choice.selectedIndex]?.times ?? [0];
    slider.max = String(times.length - 1);
    slider.valueAsNumber = times.findLastIndex((time, at) => time <= -5 || !at);
  }

  function show() {
    const { times, duration } = seizures[choice.selectedIndex];
    const time = times[slider.valueAsNumber];
    const phase = time < 0 ? "before onset" : time <= duration ? "in the seizure" : "after offset";
    output.textContent = slider.ariaValueText = `${time.toFixed(1)} s, ${phase}`;
    isOn = true;
    changed();
  }

  function pause() {
    clearInterval(timer);
    [timer, button.textContent] = [0, "Play"];
  }

  button.addEventListener("click", () => {
    if (timer) return pause();
    if (slider.value === slider.max) rewind();
    button.textContent = "Pause";
    timer = setInterval(() => {
      slider.stepUp();
      show();
      if (slider.value === slider.max || !root.checkVisibility()) pause();
    }, STEP_MS);
    show();
  });
  slider.addEventListener("input", show);
  choice.addEventListener("change", () => {
    rewind();
    show();
  });
  rewind();

  return {
    stop() {
      pause();
      [isOn, output.textContent] = [false, ""];
    },
    /** Null while the dots show a score. */
    moment() {
      if (!isOn) return null;
      const [{ title, measure, times, peak }, course] = [seizures[choice.selectedIndex], courses[choice.selectedIndex]];
      const [count, step] = [course.length / times.length, slider.valueAsNumber];
      const levels = [...course.subarray(step * count, (step + 1) * count)].map((own) =>
        own === 255 ? null : own / 254,
      );
      const when = `${measure} at ${times[step].toFixed(1)} s`;
      /** @param {number} at */
      const describe = (at) =>
        `${when}: ${levels[at] === null ? "n/a" : `${Math.round(100 * levels[at])} % of the peak`}`;
      return { title: `${when} of ${title}`, low: "0", high: shown(peak), levels, describe };
    },
  };
}
