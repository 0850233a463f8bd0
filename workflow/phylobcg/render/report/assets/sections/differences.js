// Pairs are ranked as differences, so the `graph` is that of the differences.

const stateOf = (pair) => view.stop.states[pair] ?? 0;

function colourOfDifference(pair) {
  if (groups.length === 2) return data.differences.states[stateOf(pair)].colour;
  const apart = departing(pair);
  return apart.length === 1 ? groups[apart[0]].colour : data.differences.several_colour;
}

// The sign is the edge's own, where it is strongest. A reference speaks of edges, not of differences.
drawNetwork((pair) => ({ ...bySign(strongestValue(pair)), colour: colourOfDifference(pair) }), { marksListed: false });

redraws.push(() => {
  const apart = graph.edges.map(departing);
  for (const key of document.querySelectorAll("[data-departs]")) {
    const group = Number(key.dataset.departs);
    const count = apart.filter((indices) => (indices.length === 1 ? indices[0] : -1) === group).length;
    key.hidden = !count;
    key.querySelector("output").textContent = withCommas(count);
  }
});
