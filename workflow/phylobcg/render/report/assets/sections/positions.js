// The first two latent dimensions on one scale, so that angles at the origin are true.

function drawPositions(positions) {
  const flat = positions[0].length === 1;
  const [across, up] = [0, 1].map((axis) => extent([0, ...positions.map((point) => point[axis] ?? 0)]));
  const span = ([low, high]) => high - low || 1e-3;

  function place([x, y], { width, height }) {
    const unit = Math.min((0.8 * width) / span(across), (height - 80) / span(up));
    return [width / 2 + unit * (x - (across[0] + across[1]) / 2), height / 2 - unit * (y - (up[0] + up[1]) / 2)];
  }

  function fit(size) {
    const places = positions.map((point) => place(point, size));
    if (flat) data.heatmap.order.forEach((taxon, row) => (places[taxon][1] = 30 + (row * (size.height - 70)) / places.length));
    return places;
  }

  function addAxes(layer, zoomed, size) {
    const { width, height } = size;
    const [x, y] = zoomed(place([0, 0], size));
    const scale = zoomed(place([1, 0], size))[0] - x;
    draw(layer, "path", { class: "axis", d: `M${x},0V${height}${flat ? "" : `M0,${y}H${width}`}` });
    for (const value of ticks((40 - x) / scale, (width - 20 - x) / scale, width / 130)) {
      drawTick(layer, value, x + value * scale, height - 5);
    }
    for (const value of flat ? [] : ticks((y - height + 25) / scale, (y - 10) / scale, 5)) {
      drawTick(layer, value, 5, y - value * scale + 4, "start");
    }
  }

  scatter(byId("positions-plot"), 560, fit, { addAxes });
}

drawPositions(data.positions);
