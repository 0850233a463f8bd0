// The network: the layer's pairs at the present FDR level, behind the taxa.

const bySign = (value) =>
  isNegative(value) ? { colour: data.colours.negative, sign: "negative" } : { colour: data.colours.positive, sign: "positive" };

// Each taxon's place in a plot of this size.
function fittedLayout({ width, height }, layer = view.layer) {
  const layout = view.betweenTables ? layer.layout_between : layer.layout;
  const [across, down] = [0, 1].map((axis) => extent(layout.map((point) => point[axis])));
  const within = (value, [low, high], length, margin) =>
    margin + (length - 2 * margin) * (high > low ? (value - low) / (high - low) : 0.5);
  return layout.map(([x, y]) => [within(x, across, width, width / 20), within(y, down, height, 20)]);
}

// `lookOf(pair)` gives a line's `colour`, `sign`, `width` and `opacity`. One path for all lines of a
// look keeps a network of many thousands responsive.
function drawLines(layer, pairs, places, lookOf, ends = endsOf) {
  const paths = new Map();
  for (const pair of pairs) {
    const { opacity, width, sign, colour } = lookOf(pair);
    const [look, [from, to]] = [[opacity, width, sign, colour].join(), ends(pair)];
    paths.set(look, `${paths.get(look) ?? ""}M${places[from]}L${places[to]}`);
  }
  // In this order the faint ones lie below.
  for (const look of [...paths.keys()].sort()) {
    const [opacity, width, sign, stroke] = look.split(",");
    draw(layer, "path", { d: paths.get(look), class: sign, stroke, "stroke-width": width, opacity });
  }
}

// A band behind each edge that a reference lists.
function drawListed(layer, pairs, places) {
  const listed = pairs.filter((pair) => view.layer.references?.[pair]);
  const d = listed.map((pair) => `M${endsOf(pair).map((taxon) => places[taxon]).join("L")}`).join("");
  if (d) draw(layer, "path", { d, class: "listed" });
}

// `lookOf(pair)` gives a line its `colour` and `sign`. A second plot on the page gives its
// `network`, and a `prefix` to the IDs of its parts.
function drawNetwork(lookOf, { marksListed = true, network = graph, prefix = "" } = {}) {
  const part = (id) => byId(prefix + id);
  let strongest;
  whenChanged(["layer"], () => (strongest = extent(network.values.map(Math.abs))[1] || 1));
  scatter(part("network-plot"), everyTaxon.length > 150 ? 800 : 680, fittedLayout, (layer, places, zoomed, size) => {
    const room = ((zoomed([1, 0])[0] - zoomed([0, 0])[0]) * size.width) / 1000;
    // Many thousands of lines would hide the taxa.
    const crowding = network.edges.filter(touchesFound).length / (300 * room);
    const opacity = crowding > 1 ? Math.max(0.12, 0.6 * Math.min(1, Math.sqrt(5 / crowding))) : 0.8;
    const thinning = Math.min(1, Math.max(0.4, Math.sqrt((400 * room) / network.edges.length)));
    if (marksListed) drawListed(layer, network.edges.filter(touchesFound), places);
    drawLines(layer, network.edges, places, (pair) => {
      const width = 0.6 + Math.round((8 * Math.abs(network.values[pair])) / strongest) * 0.45;
      const shown = touchesFound(pair);
      return { ...lookOf(pair), width: view.found && shown ? width : width * thinning, opacity: shown ? opacity : 0.06 };
    });
  }, network);
  redraws.push(() => {
    drawLegend(part("taxon-legend"), view.colouring, findGroup);
    const where = view.betweenTables ? " between tables" : "";
    part("something-drawn").hidden = !network.edges.length;
    part("nothing-drawn").hidden = network.edges.length > 0;
    part("nothing-drawn").textContent =
      `No ${network.noun}${where} is selected${view.stop.level ? " at this FDR" : ""}, which does not show that there is none.` +
      (prefix ? "" : " The table below ranks the nearest candidates.");
  });
}
