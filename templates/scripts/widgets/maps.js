// Each method's ranks on the schematic, side by side.

import { drawDots, INK, paintDots } from "ictohub/brain/dots.js";
import { drawSchematic } from "ictohub/brain/flat.js";
import { drawLegend, LEGEND_HEIGHT } from "ictohub/brain/legend.js";
import { savePicture } from "ictohub/brain/saving.js";
import { draw, find } from "ictohub/dom.js";

const [WIDTH, TITLE] = [1240, 26];

/**
 * @param {HTMLElement} root
 * @param {{colours: string[], schematic: import("ictohub/brain/flat.js").Layout, keys: string[]}} data
 * @param {import("ictohub/session.js").Session} session
 */
export default function start(root, { colours, schematic, keys }, session) {
  const svg = find(root, "svg", SVGSVGElement);
  const scores = session.data.scores.filter(({ key }) => keys.includes(key));
  const columns = schematic.width > 30 ? 2 : schematic.width > 16 || scores.length < 7 ? 3 : 4;
  const width = WIDTH / columns - 24;
  const size = { width, height: (schematic.height + 0.4) * Math.min(width / (schematic.width + 0.6), 30) };
  const height = Math.ceil(scores.length / columns) * (size.height + TITLE + 8);
  svg.setAttribute("viewBox", `0 0 ${WIDTH} ${height + LEGEND_HEIGHT}`);

  function show() {
    if (!root.checkVisibility()) return;
    svg.replaceChildren();
    for (const [at, { key, title, ranks }] of scores.entries()) {
      const [x, y] = [((at % columns) * WIDTH) / columns, Math.floor(at / columns) * (size.height + TITLE + 8)];
      const panel = draw(svg, "g", { "data-score": key, transform: `translate(${x + 1} ${y + TITLE})` });
      draw(panel, "rect", { ...size, rx: 6, fill: "none", stroke: "#dbe1e7" });
      draw(panel, "text", { x: 2, y: -6, "font-size": 14, "font-weight": 700, fill: INK }, title);
      drawDots(panel, drawSchematic(panel, schematic, size), session);
      paintDots(panel, ranks, colours);
    }
    const key = { title: "Rank", low: "lowest", high: "highest", levels: scores.flatMap(({ ranks }) => ranks) };
    drawLegend(svg, { width: WIDTH, height }, key, colours, session);
  }

  for (const change of /** @type {const} */ (["select", "plan", "edit"])) session.on(change, show);
  document.addEventListener("section", show);
  find(root, ".save").addEventListener("click", () => savePicture(svg, session, "maps"));
  show();
}
