// The table of pairs: sorted by any column, filtered by the search, a page at a time.

function drawTable() {
  const PAGE = 20;
  const headings = [...byId("pair-table").tHead.rows[0].cells];
  const alphabet = new Intl.Collator("en", { numeric: true });
  const alphabetical = [];
  [...everyTaxon]
    .sort((a, b) => alphabet.compare(taxa.label[a], taxa.label[b]))
    .forEach((taxon, place) => (alphabetical[taxon] = place));
  const sortValues = {
    rank: (pair) => pair,
    selected: (pair) => Number(pair >= view.edges),
    source: (pair) => alphabetical[pairs.source[pair]],
    target: (pair) => alphabetical[pairs.target[pair]],
  };
  const texts = {
    rank: (pair) => withCommas(pair + 1),
    selected: (pair) => (pair < view.edges ? "yes" : "no"),
    source: (pair) => taxa.label[pairs.source[pair]],
    target: (pair) => taxa.label[pairs.target[pair]],
    lower: (pair) => `${decimals(pairs.lower[pair])} to ${decimals(pairs.upper[pair])}`,
  };
  let [sortKey, direction, start, rows] = ["rank", 1, 0, []];

  function showPage(first) {
    start = first;
    const body = byId("pair-table").tBodies[0];
    body.replaceChildren();
    for (const pair of rows.slice(start, start + PAGE)) {
      const row = body.insertRow();
      row.className = pair < view.edges ? "" : "unselected";
      for (const { className, dataset: { key } } of headings) {
        const textContent = texts[key]?.(pair) ?? decimals(pairs[key][pair]);
        const cell = Object.assign(row.insertCell(), { className, textContent });
        if (key === "source" || key === "target") cell.title = taxa.name[pairs[key][pair]];
      }
    }
    const end = Math.min(start + PAGE, rows.length);
    byId("page").textContent = rows.length
      ? `${withCommas(start + 1)} to ${withCommas(end)} of ${counted(rows.length, "pair")}`
      : "No pair matches the search.";
    byId("previous").disabled = start === 0;
    byId("next").disabled = end === rows.length;
  }

  function redraw() {
    const value = sortValues[sortKey] ?? ((pair) => pairs[sortKey][pair]);
    rows = [...pairs.source.keys()].filter(touchesFound);
    rows.sort((a, b) => direction * (value(a) - value(b)));
    for (const heading of headings) {
      const order = direction > 0 ? "ascending" : "descending";
      heading.ariaSort = heading.dataset.key === sortKey ? order : null;
    }
    showPage(0);
  }

  for (const heading of headings) {
    heading.addEventListener("click", () => {
      direction = heading.dataset.key === sortKey ? -direction : 1;
      sortKey = heading.dataset.key;
      redraw();
    });
  }
  byId("previous").addEventListener("click", () => showPage(start - PAGE));
  byId("next").addEventListener("click", () => showPage(start + PAGE));
  redraws.push(redraw);
}

drawTable();
