// The shaded brain, which plotly draws behind the contacts. It follows the camera and takes no input itself.

import { loadPlotly } from "ictohub/plotly.js";

/**
 * @import { Camera } from "ictohub/brain/camera.js"
 * @import { Size } from "ictohub/brain/dots.js"
 * @typedef {{follow: (size: Size) => void, image: () => Promise<string>}} Surface
 */

/** Half the side of plotly's box, in millimetres. */
const REACH = 200;

/** WebGL that the processor emulates would hold up the page for seconds. */
function hasGraphicsCard() {
  const context = document.createElement("canvas").getContext("webgl", { failIfMajorPerformanceCaveat: true });
  const names = context?.getExtension("WEBGL_debug_renderer_info");
  const renderer = names ? context?.getParameter(names.UNMASKED_RENDERER_WEBGL) : "";
  return Boolean(context) && !/swiftshader|llvmpipe|software|basic render/i.test(renderer);
}

/**
 * Plotly's flat view is two units high, and its box is as many units long as its aspect ratio says.
 * @param {Camera} camera
 * @param {Size} size
 */
function viewOf(camera, size) {
  const [unit, { up, toward }] = [(2 * camera.scale) / size.height, camera.axes];
  const centre = camera.centre.map((value, axis) => unit * (value - camera.scene.centre[axis]));
  const named = (/** @type {number[]} */ [x, y, z]) => ({ x, y, z });
  const eye = named(centre.map((value, axis) => value + 30 * toward[axis]));
  return {
    aspectratio: named(Array(3).fill(2 * REACH * unit)),
    camera: { center: named(centre), eye, up: named(up), projection: { type: "orthographic" } },
  };
}

/**
 * Null without a graphics card.
 * @param {HTMLElement} holder
 * @param {import("ictohub/brain/mesh.js").Mesh} mesh
 * @param {Uint8Array} intensity
 * @param {Camera} camera
 * @param {Size} size
 * @returns {Promise<Surface | null>}
 */
export async function startSurface(holder, { vertices, faces }, intensity, camera, size) {
  if (!hasGraphicsCard()) return null;
  const plotly = await loadPlotly();
  // The page may answer the reader between the two long steps.
  await new Promise((resolve) => setTimeout(resolve));
  const [[x, y, z], [i, j, k]] = [vertices, faces].map((rows) => [0, 1, 2].map((at) => rows.map((row) => row[at])));
  const [xaxis, yaxis, zaxis] = camera.scene.centre.map((at) => ({ visible: false, range: [at - REACH, at + REACH] }));
  const trace = {
    ...{ type: "mesh3d", x, y, z, i, j, k, intensity, cmin: 0, cmax: 31, showscale: false, hoverinfo: "skip" },
    colorscale: [
      [0, "#8c8582"],
      [0.55, "#d6d0cb"],
      [1, "#f2eeea"],
    ],
    lighting: { ambient: 0.66, diffuse: 0.4, specular: 0.04, roughness: 0.8, fresnel: 0 },
    lightposition: { x: 0, y: 0, z: -1e5 },
  };
  const scene = { xaxis, yaxis, zaxis, aspectmode: "manual", dragmode: "orbit", hovermode: false };
  const first = viewOf(camera, size);
  let [sized, aimed] = [JSON.stringify([size, first.aspectratio]), JSON.stringify(first.camera)];
  const layout = { ...size, margin: { l: 0, r: 0, t: 0, b: 0 }, scene: { ...scene, ...first } };
  await plotly.newPlot(holder, [trace], layout, { displayModeBar: false, scrollZoom: false, plotGlPixelRatio: 1.5 });
  return {
    follow(now) {
      const view = viewOf(camera, now);
      const [sizing, aim] = [JSON.stringify([now, view.aspectratio]), JSON.stringify(view.camera)];
      // Turning alone is quick; anything else makes plotly read the mesh again.
      if (sizing !== sized)
        plotly.relayout(holder, { ...now, "scene.aspectratio": view.aspectratio, "scene.camera": view.camera });
      else if (aim !== aimed) plotly.relayout(holder, { "scene.camera": view.camera });
      [sized, aimed] = [sizing, aim];
    },
    image: () => plotly.toImage(holder, { format: "png", width: null, height: null, scale: 3 }),
  };
}
