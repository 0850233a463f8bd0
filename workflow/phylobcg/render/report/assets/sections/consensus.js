// The edges that hold in all groups: a network of its own on the same layout, and their table.

const consensusOrder = data.layers[0].consensus_edges;
const consensusRank = new Map(consensusOrder.map((pair, place) => [pair, place + 1]));
const outsideConsensus = (pair) => consensusRank.get(pair) > view.stop.consensus;
const meanValue = (pair) => valuesOf(pair).reduce((sum, value) => sum + value, 0) / groups.length;
const consensus = { noun: "common edge", values: allPairs.source.map((_, pair) => meanValue(pair)) };

redraws.push(() => {
  consensus.edges = consensusOrder.slice(0, view.stop.consensus).filter(passesSwitch);
  consensus.degree = degrees(consensus.edges);
  byId("consensus-count").textContent = `${counted(consensus.edges.length, "edge")} in all groups at FDR ${view.stop.level}`;
});
document.querySelector("#consensus .picture").dataset.shows = "edges";
drawNetwork((pair) => bySign(consensus.values[pair]), { network: consensus, prefix: "consensus-" });

const consensusColumns = {
  ...groupColumns,
  rank: {
    ...numberColumn("rank", (pair) => consensusRank.get(pair), withCommas),
    saved: (pair) => ({ rank: consensusRank.get(pair), selected: !outsideConsensus(pair) }),
  },
  consensus: numberColumn("probability", (pair) => allPairs.consensus[pair]),
  consensus_fdr: numberColumn("expected_fdr", (pair) => allPairs.consensus_fdr[pair]),
};
if (consensusOrder.length) {
  const choose = pairInGroups(byId("consensus-pair"));
  drawPairTable(byId("consensus-table"), data.layers[0], consensusColumns, { order: consensusOrder, isGrey: outsideConsensus, pageSize: 10, choose });
}
