// Each group's own edges, or its co-occurring pairs, side by side on one layout.

const { cooccurrence } = data.networks;
const showsCooccurrence = () => byId("group-cooccurrence").checked;
const unseenIn = groups.map(({ unseen }) => new Set(unseen));

// A group's lines, each with its two `ends` and its `value`, and the `count` that is selected.
function linesOf(group) {
  if (!showsCooccurrence()) {
    const edges = view.layer.group_edges[group].slice(0, view.stop.edges[group]);
    return { count: edges.length, all: edges.map((pair) => ({ pair, ends: endsOf(pair), value: groupValues[group][pair] })) };
  }
  const { pairs, counts } = cooccurrence.groups[group];
  const count = counts[cooccurrence.levels.indexOf(view.stop.level)];
  const ends = (place) => [pairs.source[place], pairs.target[place]];
  return { count, all: upTo(Math.min(count, pairs.source.length)).map((place) => ({ ends: ends(place), value: pairs.correlation[place] })) };
}

const endsOfLine = ({ ends }) => ends;
let groupLines, groupDegrees, totalDegrees;
whenChanged(["stop", "groupLayer"], () => {
  groupLines = upTo(groups.length).map(linesOf);
  groupDegrees = groupLines.map(({ all }) => degrees(all, endsOfLine));
  totalDegrees = everyTaxon.map((taxon) => groupDegrees.reduce((sum, counts) => sum + counts[taxon], 0));
});
const lineNoun = () => (showsCooccurrence() ? "pair" : "edge");

function describeInGroups(taxon) {
  const facts = groups.map(({ level, prevalence }, group) => {
    const share = prevalence[taxon] === null ? "" : `, in ${Math.round(100 * prevalence[taxon])}% of samples`;
    return `${level}: ${unseenIn[group].has(taxon) ? "not estimated" : counted(groupDegrees[group][taxon], lineNoun())}${share}`;
  });
  return [taxa.name[taxon], taxa.lineage[taxon], ...facts].filter(Boolean).join("\n");
}

function lookInPanel({ pair, value }, crowding, scale) {
  const marks = !showsCooccurrence() && graph.edges.length && !view.found;
  const differs = marks && pair < view.stop.count;
  const usual = Math.max(0.15, 0.75 / Math.sqrt(Math.max(1, crowding)));
  const steps = Math.round((6 * Math.abs(value)) / (showsCooccurrence() ? 1 : strongestInGroups));
  return { ...bySign(value), opacity: differs ? 1 : marks ? Math.min(usual, 0.25) : usual, width: (0.6 + 0.5 * steps) * (differs ? 1 : scale) };
}

// Places, sizes and names are those of all groups, so that only the lines can differ.
function drawGroup(panel, group) {
  const svg = newPlot(panel.querySelector(".plot"), `The network of ${groups[group].level}`);
  const [lines, points, crosses, names] = [0, 1, 2, 3].map(() => draw(svg, "g"));
  const dots = everyTaxon.map((taxon) => {
    const dot = draw(points, "circle", { class: unseenIn[group].has(taxon) ? "unseen" : "" });
    tooltipOn(dot, () => describeInGroups(taxon));
    dot.addEventListener("click", () => findTaxon(taxon));
    return dot;
  });
  panel.querySelector("button")?.addEventListener("click", ({ target }) => {
    target.textContent = panel.classList.toggle("enlarged") ? "Shrink" : "Enlarge";
    update({});
    panel.scrollIntoView({ block: "nearest" });
  });

  redraws.push(() => {
    const width = Math.max(100, panel.clientWidth);
    const size = { width: width - 2, height: Math.min(panel.matches(".enlarged") ? 680 : 500, 1.1 * width) };
    const scale = Math.min(1, Math.sqrt(size.width / 540));
    const places = fittedLayout(size, showsCooccurrence() ? cooccurrence : view.layer);
    const { all, count } = groupLines[group];
    const drawn = all.filter(({ ends }) => (!view.found || ends.some(isFound)) && isBetweenIfAsked(ends));
    const cut = count > all.length ? ` of ${withCommas(count)}` : "";
    panel.querySelector("output").textContent = counted(drawn.length, lineNoun()) + cut;
    resize(svg, size.width, size.height);
    lines.replaceChildren();
    drawListed(lines, drawn.map(({ pair }) => pair), places);
    const crowding = (view.found ? drawn.length : Math.max(...groupLines.map(({ all }) => all.length))) / size.width;
    drawLines(lines, drawn, places, (line) => lookInPanel(line, crowding, scale ** 2), endsOfLine);

    const usual = scale * Math.min(4.5, Math.max(1.3, 40 / Math.sqrt(everyTaxon.length)));
    const most = Math.max(4 * groups.length, ...totalDegrees);
    const radii = totalDegrees.map((degree) => usual * (0.6 + Math.sqrt(degree / most)));
    const shown = new Set(view.found ? [...view.found, ...drawn.flatMap(endsOfLine)] : everyTaxon);
    const ranked = [...shown].sort((a, b) => byProminence(a, b) || totalDegrees[b] - totalDegrees[a]);
    // Names would hide a small panel's lines, unless a search has left few of those.
    const room = size.width > 450 ? 20 : size.width > 320 || view.found ? 6 : 0;
    drawLabels(names, ranked.slice(0, room), places, radii, size, groupLines.flatMap(({ all }) => all), endsOfLine);
    crosses.replaceChildren();
    for (const taxon of unseenIn[group]) {
      const [x, y] = places[taxon];
      draw(crosses, "text", { x, y: y + 4, "text-anchor": "middle", class: `cross${shown.has(taxon) ? "" : " faint"}` }, UNSEEN);
    }
    dots.forEach((dot, taxon) => {
      [dot.cx.baseVal.value, dot.cy.baseVal.value, dot.r.baseVal.value] = [...places[taxon], radii[taxon]];
      dot.setAttribute("fill", colourOf(view.colouring, taxon));
      dot.classList.toggle("faint", !shown.has(taxon));
    });
  });
}

document.querySelectorAll(".group").forEach(drawGroup);
for (const button of document.querySelectorAll("[name=group-layer]")) {
  button.addEventListener("change", () => update({ groupLayer: button.value }));
}
redraws.push(() => {
  drawLegend(byId("group-legend"), view.colouring, findGroup);
  byId("group-level").textContent = `each group's ${showsCooccurrence() ? "co-occurring pairs" : "edges"} at FDR ${view.stop.level}`;
  byId("about-edges").hidden = showsCooccurrence();
  byId("about-cooccurrence").hidden = !showsCooccurrence();
  Object.assign(document.querySelector("#networks .picture").dataset, { shows: showsCooccurrence() ? "cooccurrence" : "edges" });
});
