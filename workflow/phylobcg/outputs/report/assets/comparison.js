// The graphics of the report on two groups. Its pairs are ranked by the probability that they
// differ, so the `graph` that the controls choose is that of the differences.

const PANEL = { width: 530, height: 500, names: 20 };
const ownValues = [pairs.partial_correlation_1, pairs.partial_correlation_2];

const ownDegrees = data.groups.map(({ edges }) => {
  const degree = everyTaxon.map(() => 0);
  for (const pair of edges) for (const end of [pairs.source, pairs.target]) degree[end[pair]]++;
  return degree;
});
const bothDegrees = everyTaxon.map((taxon) => ownDegrees[0][taxon] + ownDegrees[1][taxon]);
// Of taxa with as many differences, those with the larger ones are named first.
taxa.strength = everyTaxon.map(() => 0);
for (const pair of upTo(data.selected)) {
  for (const end of [pairs.source, pairs.target]) taxa.strength[end[pair]] += Math.abs(pairs.difference[pair]);
}

function panelPlaces() {
  const layout = view.betweenTables ? taxa.layout_between : taxa.layout;
  const spans = [0, 1].map((axis) => extent(layout.map((point) => point[axis])));
  const [sizes, margins] = [[PANEL.width, PANEL.height], [36, 16]];
  return layout.map((point) =>
    spans.map(([low, high], axis) => {
      const room = sizes[axis] - 2 * margins[axis];
      return margins[axis] + room * (high > low ? (point[axis] - low) / (high - low) : 0.5);
    }),
  );
}

function describeInGroups(taxon) {
  const facts = data.groups.map(({ level, prevalence }, group) => {
    const share = prevalence[taxon] === null ? "" : `, in ${Math.round(100 * prevalence[taxon])}% of samples`;
    return `${level}: ${counted(ownDegrees[group][taxon], "edge")}${share}`;
  });
  return [taxa.name[taxon], taxa.lineage[taxon], ...facts].filter(Boolean).join("\n");
}

// Places, sizes and names are those of both groups, so that only the edges can differ.
function drawGroup(container, group) {
  const svg = draw(container, "svg", { viewBox: `0 0 ${PANEL.width} ${PANEL.height}`, role: "img" });
  svg.ariaLabel = `The network of ${data.groups[group].level}`;
  const [lines, points, names] = [0, 1, 2].map(() => draw(svg, "g"));
  const strongest = extent(ownValues.flat().map(Math.abs))[1] || 1;
  const usual = Math.min(4.5, Math.max(1.3, 40 / Math.sqrt(everyTaxon.length)));
  const most = Math.max(8, ...bothDegrees);
  const radii = bothDegrees.map((degree) => usual * (0.6 + Math.sqrt(degree / most)));
  const dots = radii.map((r, taxon) => {
    const dot = draw(points, "circle", { r });
    tooltipOn(dot, () => describeInGroups(taxon));
    dot.addEventListener("click", () => findTaxon(taxon));
    return dot;
  });

  redraws.push(() => {
    const places = panelPlaces();
    const edges = data.groups[group].edges.filter(passesSwitch).filter(touchesFound);
    const strokes = new Map();
    // Those that differ are ranked first, and are drawn last.
    for (const pair of edges.reverse()) {
      const value = ownValues[group][pair];
      const stands = view.found || !view.edges ? "" : pair < view.edges ? "differs" : "same";
      const look = `${value < 0 ? "negative" : "positive"} ${stands}|${Math.round((6 * Math.abs(value)) / strongest)}`;
      strokes.set(look, `${strokes.get(look) ?? ""}M${places[pairs.source[pair]]}L${places[pairs.target[pair]]}`);
    }
    lines.replaceChildren();
    for (const [look, d] of strokes) {
      const [kind, step] = look.split("|");
      draw(lines, "path", { d, class: kind, "stroke-width": 0.6 + 0.5 * step });
    }

    const ends = edges.flatMap((pair) => [pairs.source[pair], pairs.target[pair]]);
    const shown = new Set(view.found ? [...view.found, ...ends] : everyTaxon);
    const ranked = [...shown].sort((a, b) => byProminence(a, b) || bothDegrees[b] - bothDegrees[a]);
    drawLabels(names, ranked.slice(0, PANEL.names), places, radii, PANEL);
    dots.forEach((dot, taxon) => {
      [dot.cx.baseVal.value, dot.cy.baseVal.value] = places[taxon];
      dot.setAttribute("fill", colourOf(view.colouring, taxon));
      dot.classList.toggle("faint", !shown.has(taxon));
    });
  });
}

function drawDifferenceTable(container) {
  const isGrey = (pair) => pair >= view.edges;
  // Rounded here, since a small negative number would be shown as −0.00.
  const hundredths = (values) => values.map((value) => Math.round(100 * value) / 100 + 0);
  const [lower, upper] = [pairs.lower, pairs.upper].map(hundredths);
  const figures = ["probability", "partial_correlation_1", "partial_correlation_2", "difference"];
  const columns = {
    rank: { value: (pair) => pair, text: (pair) => withCommas(pair + 1) },
    state: { value: (pair) => -pairs.state[pair], text: (pair) => data.states[pairs.state[pair]] },
    expected_fdr: numberColumn(pairs.expected_fdr),
    lower: {
      ...numberColumn(pairs.lower),
      text: (pair) => [lower, upper].map((ends) => decimals(ends[pair], 2)).join(" to "),
    },
  };
  for (const key of figures) columns[key] = numberColumn(hundredths(pairs[key]), 2);
  for (const end of ["source", "target"]) columns[end] = taxonColumn((pair) => pairs[end][pair]);
  const rows = () => upTo(pairs.state.length).filter((pair) => touchesFound(pair) && passesSwitch(pair));
  drawTable(container, { columns, rows, nouns: ["pair"], pageSize: 15, isGrey });
}

document.querySelectorAll(".group .plot").forEach(drawGroup);
drawNetwork(pairs.difference);
drawDifferenceTable(byId("pair-table"));
redraws.push(() => {
  byId("difference-plot").hidden = !graph.edges.length;
  byId("no-difference").hidden = graph.edges.length > 0;
  drawLegend(byId("group-legend"), view.colouring, findGroup);
});
