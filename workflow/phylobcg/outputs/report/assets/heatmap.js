// The tree, a strip of communities, the heat map and the names, from left to right.

function drawHeatmap() {
  const size = everyTaxon.length;
  const left = data.branches ? 170 : 14;
  const side = Math.min(size * 30, PLOT_WIDTH - left - extent(labelWidths)[1] - 25, 700);
  const cell = side / size;
  const middle = (row) => (row + 0.5) * cell;
  const rowOf = [];
  data.order.forEach((taxon, row) => (rowOf[taxon] = row));

  const bytes = Uint8Array.from(atob(data.thousandths), (letter) => letter.charCodeAt(0));
  const thousandths = new Int16Array(bytes.buffer);
  function valueAt(row, column) {
    const j = Math.min(data.order[row], data.order[column]);
    const k = Math.max(data.order[row], data.order[column]);
    return thousandths[j * size - (j * (j + 1)) / 2 + k - j - 1] / 1000;
  }
  // The scale ends short of the few strongest pairs, which would leave all others pale.
  const strengths = thousandths.map(Math.abs).sort();
  const limit = Math.max(50, strengths.at(-Math.ceil(size / 10))) / 1000;
  byId("heat-low").textContent = `≤ −${limit.toFixed(2)}`;
  byId("heat-high").textContent = `≥ ${limit.toFixed(2)}`;

  const svg = draw(byId("heatmap-plot"), "svg", { viewBox: `0 0 ${PLOT_WIDTH} ${side}` });
  if (data.branches) {
    const x = (depth) => 2 + depth * (left - 20);
    const elbows = data.branches.map(([x0, y0, x1, y1]) => `M${x(x0)},${middle(y0)}V${middle(y1)}H${x(x1)}`);
    const leaders = data.depths.map((depth, row) => `M${x(depth)},${middle(row)}H${x(1)}`);
    const width = Math.min(1, cell / 3);
    draw(svg, "path", { class: "axis", d: leaders.join(""), "stroke-width": width / 2 });
    draw(svg, "path", { class: "branches", d: elbows.join(""), "stroke-width": width });
  }
  data.order.forEach((taxon, row) => {
    const box = { x: left - 13, y: row * cell, width: 9, height: cell };
    draw(svg, "rect", { ...box, fill: taxa.colour[taxon] });
  });
  const names = draw(svg, "g");

  const canvas = byId("heatmap-plot").appendChild(document.createElement("canvas"));
  canvas.width = canvas.height = size;
  const percent = (length) => `${(100 * length) / PLOT_WIDTH}%`;
  Object.assign(canvas.style, { top: 0, left: percent(left), width: percent(side), height: "100%" });
  tooltipOn(canvas, (event) => {
    const [row, column] = [event.offsetY, event.offsetX].map((offset) =>
      Math.max(0, Math.min(size - 1, Math.floor((offset / canvas.clientWidth) * size))),
    );
    const [first, second] = [row, column].map((place) => taxa.label[data.order[place]]);
    return row === column ? first : `${first}\n${second}\n${decimals(valueAt(row, column))}`;
  });

  const context = canvas.getContext("2d");
  const image = context.createImageData(size, size);
  const channels = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  const [positive, negative] = [data.colours.positive, data.colours.negative].map(channels);
  function paint(row, column) {
    const value = valueAt(row, column);
    const at = 4 * (row * size + column);
    image.data.set(value < 0 ? negative : positive, at);
    image.data[at + 3] = (255 * Math.abs(value)) / limit;
  }
  for (let row = 0; row < size; row++) {
    image.data.set([0, 0, 0, 40], 4 * (row * size + row));
    for (let column = 0; column < row; column++) paint(row, column);
  }
  const allPairs = image.data.slice();

  redraws.push(() => {
    image.data.set(allPairs);
    for (let pair = 0; pair < view.edges; pair++) {
      const rows = [rowOf[pairs.source[pair]], rowOf[pairs.target[pair]]];
      paint(Math.min(...rows), Math.max(...rows));
    }
    context.putImageData(image, 0, 0);

    // Where rows are too low for all names, some are given, each with a tick at its row.
    names.replaceChildren();
    const crowded = cell < 10;
    let free = 5;
    data.order.forEach((taxon, row) => {
      const [y, found] = [middle(row), view.found?.has(taxon)];
      if (crowded && (y < free || y > side - 5 || (view.found && !found))) return;
      free = y + 13;
      if (crowded) draw(names, "path", { class: "axis", d: `M${left + side},${y}h5` });
      const at = { x: left + side + 7, y: y + 4, class: found ? "found" : "" };
      draw(names, "text", at, taxa.label[taxon]);
    });
  });
}

drawHeatmap();
