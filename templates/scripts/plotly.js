// Plotly is unpacked only when a figure needs it, so that the answers show first.

import { find, make } from "ictohub/dom.js";
import { unpack } from "ictohub/packed.js";

/** @type {Promise<any> | undefined} */
let loading;

export function loadPlotly() {
  loading ??= unpack(find(document, "#plotly").textContent).then((bytes) => {
    document.head.append(make("script", {}, new TextDecoder().decode(bytes)));
    return Reflect.get(window, "Plotly");
  });
  return loading;
}

/**
 * Plotly reads some HTML in its labels, so every name from a dataset goes through this.
 * @param {string} text
 */
export const asText = (text) => text.replace(/[&<>%$]/g, (letter) => `&#${letter.charCodeAt(0)};`);
