// Taxa as labelled points that can be zoomed, dragged and clicked.

// These are judgements of what stays legible. The first names may stand apart from their points, the
// very first far apart, and no plot has more than the most.
const FAR_LABELS = 8;
const FIRST_LABELS = 25;
const MOST_LABELS = 80;
// In pixels: the gaps that are tried between a point and its name, which a dotted line bridges.
const LEADERS = [0, 12, 26, 44, 66, 92, 122, 160];
// In pixels. Below this radius, the usual outline would hide a point's colour.
const SPECK_RADIUS = 2.2;

// `fit(size)` gives each taxon's place in the unzoomed plot. `network` has the `edges` and each
// taxon's `degree`, by which taxa are sized and named. `linesOf(room)` gives bundles of lines, and
// `addAxes(layer, zoomed, size)` draws with `zoomed`, which maps an unzoomed point to its place.
function scatter(container, fullHeight, fit, { network = graph, linesOf, addAxes, hasConditions }) {
  const svg = newPlot(container, container.closest("section, details").firstElementChild.textContent);
  const axes = draw(svg, "g");
  const showMarks = addMarks(svg, (taxon) => describeTaxon(taxon, network));
  const [labels, stars] = [0, 1].map(() => draw(svg, "g"));
  const size = {};
  const prominent = (a, b) => byProminence(a, b, network);
  const placesOfFound = () => {
    const places = fit(size);
    return [...(view.found ?? [])].sort(prominent).map((taxon) => places[taxon]);
  };
  const camera = addCamera(container, svg, size, placesOfFound, redraw);

  function redraw() {
    const places = fit(size).map(camera.zoomed);
    const drawn = linesOf ? taxaInNetwork(network.degree) : everyTaxon;
    const shown = foundAndNeighbours(network, drawn);
    const room = (camera.scale * size.width) / 1000;
    const usual = Math.min(6.5, Math.max(data.wide ? 1.8 : 2.2, 70 * Math.sqrt(room / drawn.length)));
    const most = Math.max(4, extent(network.degree)[1]);
    const radii = network.degree.map((degree) => usual * (0.7 + Math.sqrt(degree / most)));
    resize(svg, size.width, size.height);
    axes.replaceChildren();
    addAxes?.(axes, camera.zoomed, size);
    const reserved = hasConditions ? drawConditions(stars, 0, places, size) : [];
    const named = drawLabels(labels, [...shown].sort(prominent), places, radii, size, network.edges, endsOf, reserved);
    const classes = everyTaxon.map(() => null);
    for (const taxon of drawn) {
      classes[taxon] = classNames({
        speck: usual < SPECK_RADIUS,
        unlinked: !network.degree[taxon] && !withConditions.has(taxon),
        named: named.has(taxon),
        faint: !shown.has(taxon),
        found: isFound(taxon) && view.found.size <= MOST_LABELS,
      });
    }
    showMarks({ size, places, radii, classes, bundles: linesOf?.(room) ?? [] });
  }

  whenChanged(["width"], () => {
    Object.assign(size, { width: view.width - 2, height: Math.min(fullHeight, 1.3 * view.width) });
  });
  whenChanged(["found", "layer", "betweenTables"], camera.keepFoundInView);
  redraws.push(redraw);
}

// Of a wide table, thousands of taxa without a line would wall in the network, so they are left out.
const taxaInNetwork = (degree) => (data.wide ? everyTaxon.filter((taxon) => degree[taxon] || isFound(taxon) || withConditions.has(taxon)) : everyTaxon);

function foundAndNeighbours(network, drawn) {
  const linked = (taxon) => !view.betweenTables || network.degree[taxon];
  const shown = new Set(view.found ?? drawn.filter(linked));
  for (const pair of view.found ? network.edges.filter(touchesFound) : []) {
    for (const taxon of endsOf(pair)) shown.add(taxon);
  }
  return shown;
}

function describeTaxon(taxon, network = graph) {
  const prevalence = taxa.prevalence[taxon];
  const facts = [
    taxa.table?.[taxon],
    view.colouring.name !== "table" && view.colouring.groups[view.colouring.of[taxon]],
    counted(network.degree[taxon], network.noun),
    prevalence !== null && `in ${Math.round(100 * prevalence)}% of samples`,
  ];
  const lines = [taxa.name[taxon], taxa.lineage[taxon], facts.filter(Boolean).join(" · ")];
  return lines.filter(Boolean).join("\n");
}

// Each name goes on a free side of its point, and one with no room appears on zooming in. Hubs lie
// where it is most crowded, so the first names may move outwards. Returns the taxa named.
function drawLabels(layer, ranked, places, radii, { width, height }, lines, ends = endsOf, reserved = []) {
  const inside = ([x, y, w, h]) => x > 0 && y > 0 && x + w < width && y + h < height;
  const meet = (a, b) =>
    a[0] < b[0] + b[2] && b[0] < a[0] + a[2] && a[1] < b[1] + b[3] && b[1] < a[1] + a[3];
  const boxOf = (taxon) => [...places[taxon].map((at) => at - radii[taxon]), 2 * radii[taxon], 2 * radii[taxon]];
  const neighbours = everyTaxon.map(() => []);
  for (const line of ranked.length ? lines : []) {
    const [from, to] = ends(line);
    neighbours[from].push(to);
    neighbours[to].push(from);
  }
  // A name should not hide its own lines.
  const linesUnder = (box, taxon) =>
    neighbours[taxon].slice(0, 5).filter((other) => {
      const step = [0, 1].map((axis) => places[other][axis] - places[taxon][axis]);
      const share = (radii[taxon] + 10) / Math.hypot(...step);
      return meet(box, [...places[taxon].map((at, axis) => at + share * step[axis]), 0, 0]);
    }).length;
  const visible = ranked.filter((taxon) => inside(boxOf(taxon)));
  const points = visible.map(boxOf);
  const taken = [...points.slice(0, FIRST_LABELS), ...reserved];
  const linked = visible.filter((taxon) => neighbours[taxon].length || isFound(taxon) || withConditions.has(taxon));
  const crowded = visible.length > (MOST_LABELS * width) / 1100 && linked.length;
  const wanted = crowded ? linked : visible;
  const most = wanted.length > MOST_LABELS && visible.length > places.length / 2 ? 2 * FIRST_LABELS : MOST_LABELS;
  const named = new Set();
  layer.replaceChildren();
  // A name on a linked point would hide where that point's lines end.
  const hasLines = (taxon) => (view.found ? isFound(taxon) || neighbours[taxon].some(isFound) : neighbours[taxon].length);
  const endsOfLines = everyTaxon.filter(hasLines).map(boxOf).filter(inside);
  const placed = [];
  const boxWithin = (taxon, reaches, avoided) => {
    for (const reach of reaches) {
      const [box] = sidesOf(places[taxon], radii[taxon] + reach, labelWidths[taxon])
        .filter((box) => inside(box) && avoided.every((boxes) => !boxes.some((other) => meet(box, other))))
        .map((box) => [box, points.reduce((count, point) => count + meet(box, point), 0)])
        .sort((a, b) => a[1] - b[1] || linesUnder(a[0], taxon) - linesUnder(b[0], taxon))[0] ?? [];
      if (box) return [box, reach];
    }
  };
  for (const [rank, taxon] of wanted.slice(0, 2 * MOST_LABELS).entries()) {
    if (named.size >= most) break;
    const isFirst = rank < FIRST_LABELS;
    const reaches = !isFirst ? [0] : rank < FAR_LABELS || isFound(taxon) ? LEADERS : LEADERS.slice(0, 3);
    const [box, reach] =
      boxWithin(taxon, reaches, [taken, endsOfLines, isFirst ? [] : points]) ??
      (isFirst && isFound(taxon) ? boxWithin(taxon, LEADERS, [placed.map(([box]) => box)]) : null) ??
      [];
    if (!box) continue;
    taken.push(box);
    named.add(taxon);
    placed.push([box, reach && places[taxon]]);
    const look = linked.length && !linked.includes(taxon) ? "tick" : "";
    draw(layer, "text", { x: box[0] + 1, y: box[1] + 10.5, class: look }, taxa.label[taxon]);
  }
  for (const [[x, y, w, h], [x1, y1]] of placed.filter(([, place]) => place)) {
    const [x2, y2] = [Math.min(Math.max(x1, x), x + w), Math.min(Math.max(y1, y), y + h)];
    layer.prepend(draw(layer, "line", { x1, y1, x2, y2, stroke: "#000", "stroke-dasharray": "1 2", "pointer-events": "none" }));
  }
  return named;
}

// The boxes in which a name of this width could stand beside a point, the best first.
function sidesOf([x, y], radius, width) {
  const [gap, line] = [radius + 2, 13];
  const corners = [
    [x + gap, y - line / 2],
    [x - gap - width, y - line / 2],
    ...[x - width / 2, x - radius, x + radius - width].flatMap((left) => [
      [left, y - gap - line],
      [left, y + gap],
    ]),
  ];
  return corners.map((corner) => [...corner, width, line]);
}
