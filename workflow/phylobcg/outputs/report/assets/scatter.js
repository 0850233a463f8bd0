// Taxa as labelled points that can be zoomed, dragged and clicked.

const PLOT_WIDTH = 1000;

// `fit` holds each taxon's place in the unzoomed plot. `drawBehind(layer, places, zoomed)` adds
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
    const circle = draw(points, "circle", { fill: taxa.colour[taxon] });
    tooltipOn(circle, () => describeTaxon(taxon));
    circle.addEventListener("click", () => toggleTaxon(taxon));
    return circle;
  });

  function redraw() {
    const places = fit.map(zoomed);
    const degree = degrees();
    const shown = foundAndNeighbours();
    const radius = Math.min(7, Math.max(2.5, 70 * Math.sqrt(camera.scale) / Math.sqrt(fit.length)));
    behind.replaceChildren();
    drawBehind(behind, places, zoomed);
    circles.forEach((circle, taxon) => {
      circle.setAttribute("cx", places[taxon][0]);
      circle.setAttribute("cy", places[taxon][1]);
      circle.setAttribute("r", radius);
      circle.classList.toggle("faint", !shown.has(taxon));
      circle.classList.toggle("found", Boolean(view.found?.has(taxon)));
    });
    const priority = (taxon) => degree[taxon] + (view.found?.has(taxon) ? fit.length : 0);
    const ranked = [...shown].sort((a, b) => priority(b) - priority(a));
    drawLabels(labels, ranked, places, radius, height);
  }

  addZoomAndDrag(container, svg, camera, redraw);
  const home = { ...camera };
  byId("reset").addEventListener("click", () => Object.assign(camera, home));
  redraws.push(redraw);
}

function foundAndNeighbours() {
  const shown = new Set(view.found ?? everyTaxon);
  for (let pair = 0; view.found && pair < view.edges; pair++) {
    if (touchesFound(pair)) shown.add(pairs.source[pair]).add(pairs.target[pair]);
  }
  return shown;
}

function describeTaxon(taxon) {
  const community = taxa.community[taxon];
  const facts = [
    community ? `community ${community}` : "stand-alone",
    counted(degrees()[taxon], "edge"),
    `in ${Math.round(100 * taxa.prevalence[taxon])}% of samples`,
  ];
  return [taxa.name[taxon], taxa.lineage[taxon], facts.join(" · ")].filter(Boolean).join("\n");
}

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `11px ${getComputedStyle(document.body).fontFamily}`;
const labelWidths = taxa.label.map((label) => ruler.measureText(label).width + 3);

// Each name goes on the first free side of its point. One with no room appears on zooming in.
function drawLabels(layer, ranked, places, radius, height) {
  const inside = ([x, y, w, h]) => x > 0 && y > 0 && x + w < PLOT_WIDTH && y + h < height;
  const meet = (a, b) =>
    a[0] < b[0] + b[2] && b[0] < a[0] + a[2] && a[1] < b[1] + b[3] && b[1] < a[1] + a[3];
  const boxOf = (taxon) => [...places[taxon].map((at) => at - radius), 2 * radius, 2 * radius];
  const visible = ranked.filter((taxon) => inside(boxOf(taxon)));
  const taken = visible.map(boxOf);
  const [gap, line] = [radius + 2, 13];
  layer.replaceChildren();
  for (const taxon of visible) {
    const [[x, y], width] = [places[taxon], labelWidths[taxon]];
    const corners = [
      [x + gap, y - line / 2],
      [x - gap - width, y - line / 2],
      ...[x - width / 2, x - radius, x + radius - width].flatMap((left) => [
        [left, y - gap - line],
        [left, y + gap],
      ]),
    ];
    const box = corners
      .map((corner) => [...corner, width, line])
      .find((box) => inside(box) && !taken.some((other) => meet(box, other)));
    if (box) {
      taken.push(box);
      draw(layer, "text", { x: box[0] + 1, y: box[1] + 10.5 }, taxa.label[taxon]);
    }
    if (layer.childElementCount >= 80) break;
  }
}

function addZoomAndDrag(container, svg, camera, redraw) {
  const buttons = container.appendChild(document.createElement("div"));
  buttons.className = "zoom";
  for (const [sign, title, factor] of [["+", "Zoom in", 1.6], ["−", "Zoom out", 1 / 1.6]]) {
    const button = buttons.appendChild(document.createElement("button"));
    Object.assign(button, { textContent: sign, title, ariaLabel: title });
    button.addEventListener("click", () => {
      camera.scale = Math.max(1, camera.scale * factor);
      redraw();
    });
  }
  svg.addEventListener("pointermove", (event) => {
    if (event.buttons !== 1) return;
    const unit = PLOT_WIDTH / svg.clientWidth / camera.scale;
    camera.x -= event.movementX * unit;
    camera.y -= event.movementY * unit;
    redraw();
  });
}
