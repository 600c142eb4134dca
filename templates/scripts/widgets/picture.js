// Saving a still picture.

import { find, make } from "ictohub/dom.js";
import { offerSaving } from "ictohub/figures/frame.js";
import { bytesOf } from "ictohub/packed.js";

/**
 * @param {HTMLElement} root
 * @param {{title: string}} data
 */
export default function start(root, { title }) {
  const image = find(root, "img", HTMLImageElement);
  const isVector = image.src.startsWith("data:image/svg");
  offerSaving(root, title, isVector ? "svg" : "png", async () => {
    if (isVector) return new Blob([bytesOf(image.src.split(",")[1])]);
    await image.decode();
    const canvas = make("canvas", { width: image.naturalWidth, height: image.naturalHeight });
    canvas.getContext("2d")?.drawImage(image, 0, 0);
    return new Blob([bytesOf(canvas.toDataURL("image/png").split(",")[1])]);
  });
}
