// The lines and points of a plot of taxa: as shapes while they are few, and else as pixels.

// A browser repaints every shape at each change and each scroll, which takes about a tenth of a
// second for so many lines or points. A canvas is painted once, and many times as fast.
const MOST_SHAPES = 2000;
// In pixels. It is how far outside a point the pointer may be, since a point can be a speck.
const POINTER_REACH = 3;

// The lines of one look, as the `ends` of one after the other. The faint ones come first.
// `lookOf(line)` gives a line's `colour`, `width`, `opacity` and `kind`, which is its class.
function bundled(lines, lookOf, ends = endsOf) {
  const bundles = new Map();
  for (const line of lines) {
    const look = lookOf(line);
    const key = `${look.opacity},${look.width},${look.kind},${look.colour}`;
    if (!bundles.has(key)) bundles.set(key, { ...look, ends: [] });
    bundles.get(key).ends.push(...ends(line));
  }
  return [...bundles.keys()].sort().map((key) => bundles.get(key));
}

const lineCount = (bundles) => bundles.reduce((sum, { ends }) => sum + ends.length / 2, 0);

// Returns the function that shows a scene: the plot's `size`, the taxa's `places` and `radii`, the
// `bundles` of lines, and each taxon's `classes`, which are null if it is left out.
// `plots` is the number of such plots that stand side by side.
function addMarks(svg, describe, plots = 1) {
  const [lines, points] = [0, 1].map(() => draw(svg, "g"));
  const manyPoints = everyTaxon.length * Math.sqrt(plots) > MOST_SHAPES;
  let scene, canvas;

  function show(next, asShapes = false) {
    scene = next;
    const painted = !asShapes && (manyPoints || lineCount(scene.bundles) * Math.sqrt(plots) > MOST_SHAPES);
    lines.replaceChildren();
    if (painted) canvas ??= svg.parentElement.insertBefore(document.createElement("canvas"), svg);
    if (canvas) canvas.hidden = !painted;
    if (painted) paint(canvas, svg, scene, manyPoints);
    else shapeLines(lines, scene);
    if (painted && manyPoints) points.replaceChildren();
    else shapePoints(points, scene);
  }

  // Of the points in reach, one that the search has not faded comes first, and then the nearest.
  function taxonAt({ clientX, clientY }) {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
    const { places, radii, classes } = scene;
    const distance = (taxon) => Math.hypot(places[taxon][0] - x, places[taxon][1] - y);
    const isFaint = (taxon) => classes[taxon].includes("faint");
    return everyTaxon
      .filter((taxon) => classes[taxon] !== null && distance(taxon) <= radii[taxon] + POINTER_REACH)
      .sort((a, b) => (distance(a) > radii[a]) - (distance(b) > radii[b]) || isFaint(a) - isFaint(b) || distance(a) - distance(b))[0];
  }

  tooltipOn(svg, (event) => {
    const taxon = taxonAt(event);
    svg.classList.toggle("pointing", taxon !== undefined);
    return taxon === undefined ? "" : describe(taxon);
  });
  svg.addEventListener("click", (event) => {
    const taxon = taxonAt(event);
    if (taxon !== undefined) findTaxon(taxon);
  });
  // A saved picture has shapes, however many they are.
  svg.useShapes = (asShapes) => canvas && show(scene, asShapes);
  return show;
}

// The names that are true, as the value of an attribute `class`.
const classNames = (states) => Object.keys(states).filter((name) => states[name]).join(" ");

function shapeLines(layer, { bundles, places }) {
  const spelt = places.map((place) => place.map((at) => +at.toFixed(2)).join());
  for (const { ends, kind, colour, width, opacity } of bundles) {
    const d = ends.map((taxon, end) => (end % 2 ? "L" : "M") + spelt[taxon]).join("");
    draw(layer, "path", { d, class: kind, stroke: colour, "stroke-width": width, opacity });
  }
}

// The circles are kept from one scene to the next, or a drag that began on one would end.
function shapePoints(layer, { places, radii, classes }) {
  const drawn = everyTaxon.filter((taxon) => classes[taxon] !== null);
  while (layer.children.length > drawn.length) layer.lastChild.remove();
  const kept = [...layer.children];
  drawn.forEach((taxon, place) => {
    const [cx, cy] = places[taxon];
    const attributes = { cx, cy, r: radii[taxon], fill: colourOf(view.colouring, taxon), class: classes[taxon] };
    setAttributes(kept[place] ?? draw(layer, "circle"), attributes);
  });
}

function paint(canvas, svg, scene, withPoints) {
  [canvas.width, canvas.height] = [scene.size.width, scene.size.height].map((length) => length * devicePixelRatio);
  // This keeps the canvas off the graphics card, where so many thin lines can take seconds.
  const context = canvas.getContext("2d", { alpha: false, willReadFrequently: true });
  context.fillStyle = "#fff";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(devicePixelRatio, devicePixelRatio);
  paintLines(context, svg, scene);
  if (withPoints) paintPoints(context, svg, scene);
}

// What the style sheet says of such a shape, so that pixels and shapes look alike.
function styleOf(svg, tag, classes) {
  const probe = draw(svg, tag, { class: classes });
  const { stroke, strokeWidth, strokeDasharray, opacity } = getComputedStyle(probe);
  probe.remove();
  return { stroke, width: parseFloat(strokeWidth), dashes: strokeDasharray.match(/[\d.]+/g) ?? [], opacity };
}

// Among thousands of lines no width or dash can be made out. There, each is solid and at most a
// pixel wide, with its ink in its opacity, which is painted up to eight times as fast.
function paintLines(context, svg, { bundles, places }) {
  for (const { ends, kind, colour, width, opacity } of bundles) {
    const crowded = lineCount(bundles.filter((other) => other.opacity === opacity)) > MOST_SHAPES;
    const lineWidth = crowded ? Math.min(width, 0.99 / devicePixelRatio) : width;
    Object.assign(context, { strokeStyle: colour, lineWidth, globalAlpha: Math.min(1, (opacity * width) / lineWidth) });
    context.setLineDash(crowded ? [] : styleOf(svg, "path", kind).dashes);
    for (let end = 0; end < ends.length; end += 2) {
      context.beginPath();
      context.moveTo(...places[ends[end]]);
      context.lineTo(...places[ends[end + 1]]);
      context.stroke();
    }
  }
  context.setLineDash([]);
}

// The taxa that a search has faded lie below the others.
function paintPoints(context, svg, { places, radii, classes }) {
  const looks = [...new Set(classes)].filter((names) => names !== null).map((names) => [names, styleOf(svg, "circle", names)]);
  looks.sort(([, a], [, b]) => a.opacity - b.opacity || a.width - b.width);
  for (const [names, { stroke, width, opacity }] of looks) {
    Object.assign(context, { strokeStyle: stroke, lineWidth: width, globalAlpha: opacity });
    for (const taxon of everyTaxon.filter((taxon) => classes[taxon] === names)) {
      context.fillStyle = colourOf(view.colouring, taxon);
      context.beginPath();
      context.arc(...places[taxon], radii[taxon], 0, 2 * Math.PI);
      context.fill();
      context.stroke();
    }
  }
}
