// Taxa as labelled points that can be zoomed, dragged and clicked.

const FIRST_LABELS = 25;
const MOST_LABELS = 80;

// `fit()` gives each taxon's place in the unzoomed plot. `drawBehind(layer, places, zoomed)` adds
// edges or axes, where `zoomed` maps any unzoomed point to its present place.
function scatter(container, height, fit, drawBehind) {
  const svg = draw(container, "svg", { viewBox: `0 0 ${PLOT_WIDTH} ${height}`, role: "img" });
  svg.ariaLabel = container.closest("section").querySelector("h2").textContent;
  const [behind, points, labels] = [0, 1, 2].map(() => draw(svg, "g"));
  const camera = { scale: 1, x: PLOT_WIDTH / 2, y: height / 2 };
  const zoomed = ([x, y]) => [
    (x - camera.x) * camera.scale + PLOT_WIDTH / 2,
    (y - camera.y) * camera.scale + height / 2,
  ];
  const circles = everyTaxon.map((taxon) => {
    const circle = draw(points, "circle");
    tooltipOn(circle, () => describeTaxon(taxon));
    circle.addEventListener("click", () => findTaxon(taxon));
    return circle;
  });

  function redraw() {
    const places = fit().map(zoomed);
    const shown = foundAndNeighbours();
    const usual = Math.min(6.5, Math.max(2.2, 70 * Math.sqrt(camera.scale / places.length)));
    const most = Math.max(4, ...graph.degree);
    const radii = graph.degree.map((degree) => usual * (0.7 + Math.sqrt(degree / most)));
    behind.replaceChildren();
    drawBehind(behind, places, zoomed);
    const named = drawLabels(labels, [...shown].sort(byProminence), places, radii, { width: PLOT_WIDTH, height });
    circles.forEach((circle, taxon) => {
      circle.setAttribute("cx", places[taxon][0]);
      circle.setAttribute("cy", places[taxon][1]);
      circle.setAttribute("r", radii[taxon]);
      circle.setAttribute("fill", colourOf(view.colouring, taxon));
      circle.classList.toggle("unlinked", !graph.degree[taxon]);
      circle.classList.toggle("named", named.has(taxon));
      circle.classList.toggle("faint", !shown.has(taxon));
      circle.classList.toggle("found", isFound(taxon) && view.found.size <= MOST_LABELS);
    });
  }

  addZoomAndDrag(container, svg, camera, redraw);
  const home = { ...camera };
  byId("reset").addEventListener("click", () => Object.assign(camera, home));
  redraws.push(redraw);
}

function foundAndNeighbours() {
  const linked = (taxon) => !view.betweenTables || graph.degree[taxon];
  const shown = new Set(view.found ?? everyTaxon.filter(linked));
  for (const pair of view.found ? graph.edges.filter(touchesFound) : []) {
    shown.add(pairs.source[pair]).add(pairs.target[pair]);
  }
  return shown;
}

function describeTaxon(taxon) {
  const [community, prevalence] = [taxa.community[taxon], taxa.prevalence[taxon]];
  const facts = [
    taxa.table?.[taxon],
    community ? `community ${community}` : "stand-alone",
    counted(graph.degree[taxon], "edge"),
    prevalence !== null && `in ${Math.round(100 * prevalence)}% of samples`,
  ];
  const lines = [taxa.name[taxon], taxa.lineage[taxon], facts.filter(Boolean).join(" · ")];
  return lines.filter(Boolean).join("\n");
}

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `11px ${getComputedStyle(document.body).fontFamily}`;
const labelWidths = taxa.label.map((label) => ruler.measureText(label).width + 3);

// Each name goes on a free side of its point, and one with no room appears on zooming in. Hubs lie
// where it is most crowded, so the first names may cover lesser points. Returns the taxa named.
function drawLabels(layer, ranked, places, radii, { width, height }) {
  const inside = ([x, y, w, h]) => x > 0 && y > 0 && x + w < width && y + h < height;
  const meet = (a, b) =>
    a[0] < b[0] + b[2] && b[0] < a[0] + a[2] && a[1] < b[1] + b[3] && b[1] < a[1] + a[3];
  const boxOf = (taxon) => [...places[taxon].map((at) => at - radii[taxon]), 2 * radii[taxon], 2 * radii[taxon]];
  const visible = ranked.filter((taxon) => inside(boxOf(taxon)));
  const points = visible.map(boxOf);
  const taken = points.slice(0, FIRST_LABELS);
  const linked = visible.filter((taxon) => graph.degree[taxon] || isFound(taxon));
  const crowded = visible.length > MOST_LABELS && linked.length;
  const wanted = crowded ? linked : visible;
  const most = wanted.length > MOST_LABELS && visible.length > places.length / 2 ? 2 * FIRST_LABELS : MOST_LABELS;
  const named = new Set();
  layer.replaceChildren();
  for (const [rank, taxon] of wanted.slice(0, 2 * MOST_LABELS).entries()) {
    const [box] = sidesOf(places[taxon], radii[taxon], labelWidths[taxon])
      .filter((box) => inside(box) && !taken.some((other) => meet(box, other)))
      .map((box) => [box, points.filter((point) => meet(box, point)).length])
      .filter(([, covered]) => rank < FIRST_LABELS || !covered)
      .sort((a, b) => a[1] - b[1])[0] ?? [];
    if (box && named.size < most) {
      taken.push(box);
      named.add(taxon);
      draw(layer, "text", { x: box[0] + 1, y: box[1] + 10.5 }, taxa.label[taxon]);
    }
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

function addZoomAndDrag(container, svg, camera, redraw) {
  const unit = () => PLOT_WIDTH / svg.clientWidth / camera.scale;
  function zoom(factor) {
    camera.scale = Math.max(1, camera.scale * factor);
    redraw();
  }
  const buttons = add(container, "div", { className: "zoom" });
  for (const [textContent, title, factor] of [["+", "Zoom in", 1.6], ["−", "Zoom out", 1 / 1.6]]) {
    add(buttons, "button", { textContent, title, ariaLabel: title, onclick: () => zoom(factor) });
  }
  svg.addEventListener("dblclick", (event) => {
    const frame = svg.getBoundingClientRect();
    camera.x += (event.clientX - frame.x - frame.width / 2) * unit();
    camera.y += (event.clientY - frame.y - frame.height / 2) * unit();
    zoom(2);
  });
  svg.addEventListener("pointermove", (event) => {
    if (event.buttons !== 1) return;
    camera.x -= event.movementX * unit();
    camera.y -= event.movementY * unit();
    redraw();
  });
}
