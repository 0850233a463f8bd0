// The search box and the FDR slider, which all graphics follow. This script comes last.

const slider = byId("fdr");
const searchable = everyTaxon.map((taxon) =>
  plain([taxa.name[taxon], taxa.label[taxon], taxa.lineage[taxon]].join("\n")),
);

function plain(text) {
  return text.toLowerCase().replaceAll("_", " ");
}

function search() {
  const query = plain(byId("search").value).trim();
  const matches = everyTaxon.filter((taxon) => searchable[taxon].includes(query));
  update({ found: query ? new Set(matches) : null });
}

function toggleTaxon(taxon) {
  const again = view.found?.size === 1 && view.found.has(taxon);
  byId("search").value = again ? "" : taxa.label[taxon];
  update({ found: again ? null : new Set([taxon]) });
}

function reset() {
  byId("search").value = "";
  if (slider) slider.value = data.levels.findIndex(([level]) => level === data.fdr);
  update({ edges: data.selected, found: null });
}

redraws.push(() => {
  let status = view.edges ? counted(view.edges, "edge") : "No edge";
  if (slider) {
    const [level] = data.levels[slider.value];
    slider.ariaValueText = level;
    status += ` at FDR ${level}`;
  }
  if (view.found) status += ` · ${counted(view.found.size, "taxon", "taxa")} found`;
  byId("status").textContent = status;
});

if (slider) {
  slider.max = data.levels.length - 1;
  slider.addEventListener("input", () => update({ edges: data.levels[slider.value][1] }));
}
byId("search").addEventListener("input", search);
byId("reset").addEventListener("click", reset);
reset();
