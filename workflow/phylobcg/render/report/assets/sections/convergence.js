// One trace plot for each scalar parameter, with a line for each chain.

function drawTrace(figure) {
  const chains = data.convergence.traces[figure.dataset.trace];
  const [left, right, top, bottom] = [58, figure.clientWidth - 20, 8, 128];
  let [low, high] = extent(chains.flat());
  if (low === high) [low, high] = [low - 1, high + 1];
  const last = Math.max(1, chains[0].length - 1) * data.convergence.step;
  const x = (sweep) => left + ((right - left) * sweep) / last;
  const y = (value) => bottom - ((bottom - top) * (value - low)) / (high - low);

  figure.querySelector("svg")?.remove();
  const svg = newPlot(figure, `Trace of ${figure.dataset.trace}`);
  resize(svg, right + 20, 162);
  chains.forEach((chain, index) => {
    draw(svg, "polyline", {
      points: chain.map((value, draw) => [x(draw * data.convergence.step), y(value)]).join(" "),
      stroke: data.colours.chains[index % data.colours.chains.length],
      "stroke-width": 0.7,
      fill: "none",
      opacity: 0.75,
    });
  });
  draw(svg, "path", { class: "axis", d: `M${left},${top}V${bottom}H${right}` });
  for (const value of ticks(low, high, 4)) drawTick(svg, value, left - 5, y(value) + 4, "end");
  for (const sweep of ticks(0, last, 5)) drawTick(svg, withCommas(sweep), x(sweep), bottom + 14);
  drawTick(svg, "sweep after burn-in", (left + right) / 2, bottom + 29);
}

// A figure has no width while it is folded away.
const drawTraces = () => document.querySelectorAll("[open] [data-trace]").forEach(drawTrace);
byId("sampler-detail").addEventListener("toggle", drawTraces);
whenChanged(["width"], drawTraces);
