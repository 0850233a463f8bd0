// One trace plot for each scalar parameter, with a line for each chain.

function drawTrace(figure) {
  const chains = data.traces.values[figure.dataset.trace];
  const [left, right, top, bottom] = [58, 470, 8, 128];
  let [low, high] = extent(chains.flat());
  if (low === high) [low, high] = [low - 1, high + 1];
  const last = Math.max(1, chains[0].length - 1) * data.traces.step;
  const x = (sweep) => left + ((right - left) * sweep) / last;
  const y = (value) => bottom - ((bottom - top) * (value - low)) / (high - low);

  const svg = draw(figure, "svg", { viewBox: "0 0 490 162", role: "img" });
  svg.ariaLabel = `Trace of ${figure.dataset.trace}`;
  chains.forEach((chain, index) => {
    draw(svg, "polyline", {
      points: chain.map((value, draw) => [x(draw * data.traces.step), y(value)]).join(" "),
      stroke: data.colours.chains[index % data.colours.chains.length],
      "stroke-width": 0.7,
      fill: "none",
      opacity: 0.75,
    });
  });
  draw(svg, "path", { class: "axis", d: `M${left},${top}V${bottom}H${right}` });
  const tick = (text, x, y, anchor) =>
    draw(svg, "text", { class: "tick", x, y, "text-anchor": anchor }, text);
  for (const value of ticks(low, high, 4)) {
    const extreme = value !== 0 && Math.abs(Math.log10(Math.abs(value))) > 5;
    tick(extreme ? value.toExponential() : value, left - 5, y(value) + 4, "end");
  }
  for (const sweep of ticks(0, last, 5)) tick(withCommas(sweep), x(sweep), bottom + 14, "middle");
  tick("sweep after burn-in", (left + right) / 2, bottom + 29, "middle");
}

document.querySelectorAll("[data-trace]").forEach(drawTrace);
