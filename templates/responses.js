// Every averaged response to one pair, with its threshold and detection, for checking by eye.

eachWidget("responses", (root, data) => {
  const [choice, tally, waves, save] = ["select", "output", ".waves", ".save"].map((name) => root.querySelector(name));
  const samples = new Int8Array(bytesOf(data.waves).buffer);
  const decays = new Int8Array(bytesOf(data.decays).buffer);
  const verdicts = [...data.detected];
  const [first, last] = [data.times[0], data.times.at(-1)];
  const across = (time) => (120 * (time - first)) / (last - first);

  function trace(tile, at) {
    const picture = draw(tile, "svg", { viewBox: "0 -32 120 64" });
    const up = (microvolts) => (-30 * microvolts) / data.scale[at];
    const [start, stop] = data.window.map(across);
    draw(picture, "rect", { x: start, y: -32, width: stop - start, height: 64, fill: "#0000000d" });
    const row = data.decaying.indexOf(at);
    const decay = (step) => (row < 0 ? 0 : (-30 * decays[row * data.times.length + step]) / 127);
    for (const y of [up(data.threshold[at]), -up(data.threshold[at])]) {
      const d = `M${data.times.map((time, step) => `${across(time)},${y + decay(step)}`).join(" ")}`;
      draw(picture, "path", { d, fill: "none", stroke: "#d55e00", "stroke-width": 0.6, "stroke-dasharray": 2 });
    }
    const points = data.times.map((time, step) => `${across(time)},${(-30 * samples[at * data.times.length + step]) / 127}`);
    draw(picture, "polyline", { points: points.join(" "), fill: "none", stroke: "#1d2935", "stroke-width": 0.9 });
    if (verdicts[at] && data.amplitude[at] !== null && data.latency[at] !== null) {
      const under = decay(data.times.findIndex((time) => time >= data.latency[at]));
      draw(picture, "circle", { cx: across(data.latency[at]), cy: up(data.amplitude[at]) + under, r: 2.5, fill: "#0072b2" });
    }
  }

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
    tile.title = `threshold ${data.threshold[at]} µV`;
    tile.setAttribute("aria-pressed", Boolean(verdicts[at]));
    tile.classList.toggle("changed", verdicts[at] !== data.detected[at] || data.corrected.includes(at));
    tile.addEventListener("click", () => {
      verdicts[at] = tooLarge && verdicts[at] === 0 ? null : 1 - verdicts[at];
      show();
      waves.children[column].focus();
    });
    trace(tile, at);
    return tile;
  }

  function show() {
    waves.replaceChildren(...data.names.map(tileFor));
    tally.textContent = `${waves.querySelectorAll("[aria-pressed=true]").length} responses, ${data.pulses[choice.selectedIndex]} pulses`;
  }

  function corrections() {
    const cell = (text) => `"${String(text).replace(/^[=+@-]/, "'$&").replaceAll('"', '""')}"`;
    const rows = [["pair", "name", "detected", "participant_id", "session", "protocol"]];
    verdicts.forEach((verdict, at) => {
      if (verdict === data.detected[at] && !data.corrected.includes(at)) return;
      const pair = data.pairs[Math.floor(at / data.names.length)].join("-");
      const said = verdict === null ? "unknown" : Boolean(verdict);
      rows.push([pair, data.names[at % data.names.length], said, data.participant, data.session, data.protocol]);
    });
    return rows.map((row) => `${row.map(cell).join("\t")}\n`).join("");
  }

  for (const pair of data.pairs) choice.add(new Option(pair.join("-")));
  choice.addEventListener("change", show);
  save.addEventListener("click", () => {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([corrections()], { type: "text/tab-separated-values" }));
    link.download = `${data.participant}_responses.tsv`;
    link.click();
  });
  show();
});
