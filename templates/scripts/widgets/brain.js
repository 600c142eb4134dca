// The contacts on the brain, on slices of the MRI or on a schematic, coloured by a score or by a moment of a seizure.

import { steer } from "ictohub/brain/camera.js";
import { drawDots, INK, nameDots, paintDots } from "ictohub/brain/dots.js";
import { drawSchematic, drawSlices } from "ictohub/brain/flat.js";
import { drawLegend, LEGEND_HEIGHT } from "ictohub/brain/legend.js";
import { drawLinks } from "ictohub/brain/links.js";
import { paintedSurface } from "ictohub/brain/painted.js";
import { startPlayer } from "ictohub/brain/player.js";
import { savePicture } from "ictohub/brain/saving.js";
import { Space } from "ictohub/brain/space.js";
import { startSurface } from "ictohub/brain/surface.js";
import { draw, find, findAll, make } from "ictohub/dom.js";
import { unpack } from "ictohub/packed.js";
import { hideTip, showTip } from "ictohub/tip.js";

/**
 * @typedef {object} BrainData
 * @property {string[]} colours
 * @property {import("ictohub/brain/flat.js").Layout} schematic
 * @property {import("ictohub/brain/space.js").Scene | null} scene
 * @property {import("ictohub/brain/flat.js").Slices | null} slices
 * @property {import("ictohub/brain/links.js").LinkSet[]} links
 * @property {import("ictohub/brain/player.js").Played[]} played
 */

/**
 * `data-surface` tells tests and benchmarks who draws the brain in the end: `plotly`, `painted` or `none`.
 * @param {HTMLElement} root
 * @param {BrainData} data
 * @param {import("ictohub/session.js").Session} session
 */
export default async function start(root, data, session) {
  const { scene, slices, colours } = data;
  const { contacts, scores } = session.data;
  const [stage, svg] = [find(root, ".stage"), find(root, "svg", SVGSVGElement)];
  const [scoreChoice, linkChoice] = [".score", ".links"].map((own) => find(root, own, HTMLSelectElement));
  const player = await startPlayer(find(root, ".player"), data.played, paint);
  const space = scene && (await Space.of(scene));
  const relief = scene?.brain && new Uint8Array(await unpack(scene.brain.relief));
  let surface = space?.brain && relief && paintedSurface(find(root, ".surface"), space.brain, relief, space.camera);
  // A picture that lacks part of the focus would mislead as the first one.
  let mode = scene && contacts.every(({ focus }, at) => !focus || scene.positions[at]) ? "space" : "schematic";
  let [size, frame] = [{ width: 600, height: 400 }, 0];

  function caption() {
    const links = data.links[linkChoice.selectedIndex - 1];
    const own = {
      space: `${scene?.caption} Smaller, fainter dots lie farther back. Drag to turn, scroll to zoom.`,
      slices: slices?.caption,
      schematic: `The schematic shows no anatomy and no side.${scene ? "" : " No contact has a position."}`,
    }[mode];
    return [
      own,
      mode !== "schematic" && contacts.some(({ focus }) => focus) && "The focus is named.",
      links && `Curves are the ${links.links.length} strongest links, averaged over the method's results.`,
    ].filter(Boolean);
  }

  function paint() {
    const [moment, { score }] = [player.moment(), session];
    const title = score ? `${score.title}, by rank (not validated)` : "No score ranks the contacts";
    const colouring = moment ?? { title, low: "lowest", high: "highest", levels: score?.ranks ?? [null] };
    paintDots(svg, colouring.levels, colours);
    svg.querySelector(".legend")?.remove();
    drawLegend(svg, size, colouring, colours, session);
    scoreChoice.value = moment ? "" : (score?.key ?? "");
  }

  function show() {
    if (!stage.clientWidth) return;
    size = { width: stage.clientWidth, height: stage.clientHeight - LEGEND_HEIGHT };
    root.dataset.shows = mode;
    svg.setAttribute("viewBox", `0 0 ${size.width} ${stage.clientHeight}`);
    svg.replaceChildren();
    const picture = draw(svg, "g", {});
    const panels =
      mode === "slices" && slices && scene
        ? drawSlices(picture, slices, scene.positions, size)
        : [mode === "space" && space ? space.draw(picture, size) : drawSchematic(picture, data.schematic, size)];
    const links = data.links[linkChoice.selectedIndex - 1];
    for (const spots of panels) {
      if (links) drawLinks(picture, links, spots, contacts);
      drawDots(picture, spots, session, mode === "slices" ? "white" : INK);
    }
    nameDots(picture, panels[0], session, size);
    if (mode === "space") {
      space?.drawSides(picture, size);
      surface?.follow(size);
    }
    for (const button of findAll(root, "[data-mode]")) button.ariaPressed = String(button.dataset.mode === mode);
    find(root, ".caption").textContent = caption().join(" ");
    paint();
  }

  function showSoon() {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(show);
  }

  for (const button of findAll(root, "[data-mode]")) {
    const own = button.dataset.mode ?? "";
    button.hidden = own === "slices" ? !slices : !scene;
    button.addEventListener("click", () => {
      mode = own;
      show();
    });
  }
  for (const button of findAll(root, "[data-view]")) {
    if (button.dataset.view === "Focus" && !contacts.some(({ focus }) => focus)) button.textContent = "Reset";
    button.addEventListener("click", () => {
      space?.camera.look(button.dataset.view ?? "");
      show();
    });
  }
  if (space) steer(svg, space.camera, () => (mode === "space" ? size : null), showSoon);

  scoreChoice.append(
    ...scores.map(({ key, title }) => make("option", { value: key }, title)),
    make("option", { value: "", hidden: "" }, scores.length ? "Back to a score…" : "No score"),
  );
  scoreChoice.addEventListener("change", () => session.colourBy(scoreChoice.value));
  session.on("score", () => {
    player.stop();
    paint();
  });
  linkChoice.append(...data.links.map(({ title }) => make("option", {}, `Links: ${title}`)));
  linkChoice.hidden = !data.links.length;
  linkChoice.addEventListener("change", show);
  for (const change of /** @type {const} */ (["select", "plan", "edit"])) session.on(change, show);

  svg.addEventListener("pointermove", (event) => {
    const target = /** @type {Element} */ (event.target);
    const [name, link] = ["data-contact", "data-link"].map((key) => target.closest(`[${key}]`)?.getAttribute(key));
    const [first, ...rest] = name ? session.describe(name) : [link];
    const now = name && player.moment()?.describe(session.index.get(name) ?? -1);
    event.stopPropagation();
    if (first) showTip(event, [first, ...(now ? [now] : []), ...rest.map(String)]);
    else hideTip();
  });
  svg.addEventListener("pointerleave", hideTip);
  svg.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
    const [step, values] = [{ n: 1, p: -1 }[key.toLowerCase()], session.score?.ranks ?? []];
    if (!step || ctrlKey || metaKey) return;
    const order = [...contacts.keys()].sort((a, b) => (values[b] ?? -1) - (values[a] ?? -1));
    const next = order[order.indexOf(session.index.get(session.selected ?? "") ?? -1) + step];
    if (next !== undefined) session.select(contacts[next].name);
  });
  find(root, ".save").addEventListener("click", async () => {
    const behind = mode === "space" && surface ? { href: await surface.image(), ...size } : undefined;
    savePicture(svg, session, mode === "space" ? "brain" : mode, behind);
  });

  async function handToPlotly() {
    const holder = find(root, ".surface").appendChild(make("div"));
    const better = space?.brain && relief && (await startSurface(holder, space.brain, relief, space.camera, size));
    if (better) {
      surface = better;
      find(root, ".painted").remove();
      show();
    }
    root.dataset.surface = better ? "plotly" : surface ? "painted" : "none";
  }

  show();
  new ResizeObserver(showSoon).observe(stage);
  // Only once the answers and the painted brain are on the screen.
  requestAnimationFrame(() => setTimeout(handToPlotly, 100));
}
