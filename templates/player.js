// A seizure's node strength, played over the schematic of contacts.

const VIRIDIS = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
const NO_VALUE = 255;

function colourOf(share) {
  const step = Math.min(Math.floor(share * 4), 3);
  const mix = (low, part) => Math.round(low + (VIRIDIS[step + 1][part] - low) * (share * 4 - step));
  return `rgb(${VIRIDIS[step].map(mix)})`;
}

eachWidget("player", (root, data) => {
  const [choice, button, slider, clock, picture] = ["select", "button", "input", "output", "svg"].map((tag) => root.querySelector(tag));
  picture.setAttribute("viewBox", `-0.7 -0.2 ${data.width + 0.4} ${data.height}`);
  picture.style.maxWidth = `${data.width * 55}px`;
  for (const [x, y, lead] of data.labels) draw(picture, "text", { x, y, "font-size": 0.42 }, lead);
  const dots = data.contacts.map(({ name, x, y, soz, resected }) => {
    const frame = { x: x - 0.45, y: y - 0.45, width: 0.9, height: 0.9, fill: "none", stroke: "black", "stroke-width": 0.03 };
    if (resected) draw(picture, "rect", frame);
    const dot = draw(picture, "circle", { cx: x, cy: y, r: 0.34, stroke: soz ? "#d55e00" : "#777", "stroke-width": soz ? 0.1 : 0.02 });
    draw(dot, "title", {}, name);
    return dot;
  });
  let seizure, levels, timer;

  function show() {
    const time = seizure.times[slider.value];
    clock.textContent = `${time.toFixed(1)} s, ${time < 0 ? "before onset" : time > seizure.duration ? "after offset" : "ictal"}`;
    dots.forEach((dot, index) => {
      const level = levels[slider.value * dots.length + index];
      dot.setAttribute("fill", level === NO_VALUE ? "white" : colourOf(level / (NO_VALUE - 1)));
    });
  }

  function choose() {
    seizure = data.seizures[choice.selectedIndex];
    levels = bytesOf(seizure.levels);
    slider.max = seizure.times.length - 1;
    slider.value = Math.max(seizure.times.findIndex((time) => time >= 0), 0);
    root.querySelector(".peak").textContent = seizure.peak.toPrecision(2);
    show();
  }

  function advance() {
    slider.value = (Number(slider.value) + 1) % seizure.times.length;
    show();
  }

  for (const { title } of data.seizures) choice.add(new Option(title));
  choice.addEventListener("change", choose);
  slider.addEventListener("input", show);
  button.addEventListener("click", () => {
    timer = timer ? clearInterval(timer) : setInterval(advance, 150);
    button.textContent = timer ? "Pause" : "Play";
  });
  choose();
});
