// The network: the edges at the present FDR level, behind the taxa.

function drawNetwork() {
  const height = 680;
  const [across, down] = [0, 1].map((axis) => extent(taxa.layout.map((point) => point[axis])));
  const share = (value, [low, high]) => (high > low ? (value - low) / (high - low) : 0.5);
  const fit = taxa.layout.map(([x, y]) => [
    70 + (PLOT_WIDTH - 140) * share(x, across),
    30 + (height - 60) * share(y, down),
  ]);
  const strongest = extent(pairs.partial_correlation.map(Math.abs))[1] || 1;

  scatter(byId("network-plot"), height, fit, (layer, places) => {
    // One path for all edges of a look keeps a network of many thousands responsive.
    const paths = new Map();
    for (let pair = 0; pair < view.edges; pair++) {
      const value = pairs.partial_correlation[pair];
      const width = 0.6 + Math.round((8 * Math.abs(value)) / strongest) * 0.45;
      const look = [touchesFound(pair), width, value < 0 ? "negative" : "positive"].join();
      const line = `M${places[pairs.source[pair]]}L${places[pairs.target[pair]]}`;
      paths.set(look, (paths.get(look) ?? "") + line);
    }
    const opacity = view.edges > 300 && !view.found ? 0.5 : 0.8;
    const thinning = Math.min(1, Math.sqrt(400 / view.edges));
    for (const look of [...paths.keys()].sort()) {
      const [shown, width, sign] = look.split(",");
      draw(layer, "path", {
        d: paths.get(look),
        class: sign,
        "stroke-width": view.found && shown === "true" ? width : width * thinning,
        opacity: shown === "true" ? opacity : 0.06,
      });
    }
  });
}

drawNetwork();
