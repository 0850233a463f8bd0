// The network: the edges at the present FDR level, behind the taxa.

// `values` has a number for each pair, which gives its edge a sign and a width.
function drawNetwork(values) {
  const height = everyTaxon.length > 150 ? 800 : 680;
  function fitted(layout) {
    const [across, down] = [0, 1].map((axis) => extent(layout.map((point) => point[axis])));
    const share = (value, [low, high]) => (high > low ? (value - low) / (high - low) : 0.5);
    return layout.map(([x, y]) => [50 + (PLOT_WIDTH - 100) * share(x, across), 20 + (height - 40) * share(y, down)]);
  }
  const fit = () => fitted(view.betweenTables ? taxa.layout_between : taxa.layout);
  const strongest = extent(values.map(Math.abs))[1] || 1;

  scatter(byId("network-plot"), height, fit, (layer, places, zoomed) => {
    // One path for all edges of a look keeps a network of many thousands responsive.
    const paths = new Map();
    for (const pair of graph.edges) {
      const value = values[pair];
      const width = 0.6 + Math.round((8 * Math.abs(value)) / strongest) * 0.45;
      const look = [touchesFound(pair), width, value < 0 ? "negative" : "positive"].join();
      const line = `M${places[pairs.source[pair]]}L${places[pairs.target[pair]]}`;
      paths.set(look, (paths.get(look) ?? "") + line);
    }
    const zoom = zoomed([1, 0])[0] - zoomed([0, 0])[0];
    const opacity = graph.edges.length > 300 * zoom && !view.found ? 0.6 : 0.8;
    const thinning = Math.min(1, Math.max(0.6, Math.sqrt((400 * zoom) / graph.edges.length)));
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
  redraws.push(() => drawLegend(byId("taxon-legend"), view.colouring, findGroup));
}
