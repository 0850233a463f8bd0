// What all the graphics share. The scripts are joined into one module, this one first.
// Names come from the user, so they enter the page only as text nodes, never as markup.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { taxa } = data;
// Only a comparison has them.
const groups = data.networks?.groups;
const everyTaxon = taxa.name.map((_, taxon) => taxon);

// Graphics are drawn at the size at which they are seen, so that their text is never scaled down.
const pageWidth = () => Math.max(280, document.querySelector("main").clientWidth);
const isNarrow = () => pageWidth() < 620;

// What the controls have chosen: a `layer` of pairs, and one of its `stops`, which is a level of
// the FDR. `found` is the set of taxa that were searched for or clicked, or null.
const usualColouring = (layer) => data.colourings.find(({ name }) => name === layer.colouring);
const openingLayer = data.layers.at(data.opens_on_cooccurrence ? -1 : 0);
const view = { layer: openingLayer, colouring: usualColouring(openingLayer), group: 0 };
// What follows from that: the layer's `pairs`, those that are drawn, and how many each taxon has.
// Pairs are ranked, so those that are selected at any stop are the first `count` of them.
const graph = {};
const redraws = [];

function update(changes) {
  Object.assign(view, changes, { width: pageWidth() });
  const pairs = (graph.pairs = view.layer.pairs);
  graph.values = pairs[view.layer.value];
  graph.noun = view.layer.noun;
  graph.edges = upTo(Math.min(view.stop.count, pairs.source.length)).filter(passesSwitch);
  graph.degree = degrees(graph.edges);
  for (const redraw of redraws) redraw();
}

// For a graphic that depends on just a few of the choices.
function whenChanged(keys, redraw) {
  let drawn = [];
  redraws.push(() => {
    const now = keys.map((key) => view[key]);
    if (now.some((choice, place) => choice !== drawn[place])) redraw();
    drawn = now;
  });
}

const endsOf = (pair) => [graph.pairs.source[pair], graph.pairs.target[pair]];
const isFound = (taxon) => Boolean(view.found?.has(taxon));
const touchesFound = (pair) => !view.found || endsOf(pair).some(isFound);
// A faint negative number arrives rounded to −0.
const isNegative = (value) => value < 0 || Object.is(value, -0);

const isBetweenIfAsked = ([from, to]) => !view.betweenTables || taxa.table[from] !== taxa.table[to];
const hidesExplained = () => Boolean(view.unexplainedOnly && view.layer.causes);
// A pair's cause is numbered from 1, and the conditions come first.
const isByEnvironment = (pair, { of, conditions } = view.layer.causes) => of[pair] > 0 && of[pair] <= conditions;
const passesSwitch = (pair) =>
  (!view.betweenTables || isBetweenIfAsked(endsOf(pair))) && !(hidesExplained() && isByEnvironment(pair));

function degrees(pairs, ends = endsOf) {
  const counts = everyTaxon.map(() => 0);
  for (const pair of pairs) for (const taxon of ends(pair)) counts[taxon]++;
  return counts;
}

// The order in which taxa get room for their names: those found, then the hubs.
function byProminence(a, b, { degree } = graph) {
  return isFound(b) - isFound(a) || degree[b] - degree[a] || taxa.weight[b] - taxa.weight[a];
}

const upTo = (count) => Array(count).fill().map((_, index) => index);

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
}

function draw(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  setAttributes(element, attributes);
  element.textContent = text;
  return parent.appendChild(element);
}

function newPlot(container, ariaLabel) {
  return Object.assign(draw(container, "svg", { role: "img" }), { ariaLabel });
}

const resize = (svg, width, height) => svg.setAttribute("viewBox", `0 0 ${width} ${height}`);

function extent(values) {
  return values.reduce(
    ([low, high], value) => [Math.min(low, value), Math.max(high, value)],
    [Infinity, -Infinity],
  );
}

// About `count` round numbers between low and high.
function ticks(low, high, count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.75);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(10)));
}

const withCommas = (count) => count.toLocaleString("en");
const counted = (count, one, many = `${one}s`) => `${withCommas(count)} ${count === 1 ? one : many}`;
const decimals = (value, places = 3) => value?.toFixed(places).replace("-", "−") ?? "";

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `11px ${getComputedStyle(document.body).fontFamily}`;
const textWidth = (text) => ruler.measureText(text).width + 3;
const labelWidths = taxa.label.map(textWidth);

function drawTick(parent, text, x, y, anchor = "middle") {
  const extreme = typeof text === "number" && text !== 0 && Math.abs(Math.log10(Math.abs(text))) > 5;
  const attributes = { class: "tick", x, y, "text-anchor": anchor };
  return draw(parent, "text", attributes, extreme ? text.toExponential() : text);
}

// There is none where `describe(event)` gives no text.
function tooltipOn(element, describe) {
  const tooltip = byId("tooltip");
  element.addEventListener("pointermove", (event) => {
    tooltip.textContent = describe(event);
    tooltip.hidden = !tooltip.textContent;
    tooltip.style.left = "0";
    const room = document.documentElement.clientWidth - tooltip.offsetWidth - 4;
    const above = event.clientY + tooltip.offsetHeight + 20 > innerHeight;
    tooltip.style.left = `${Math.min(event.clientX + 14, room)}px`;
    tooltip.style.top = `${event.clientY + (above ? -tooltip.offsetHeight - 10 : 16)}px`;
  });
  element.addEventListener("pointerleave", () => (tooltip.hidden = true));
}
