// The graphics of the report on one fit.

drawNetwork(pairs.partial_correlation);
drawPairTable(byId("pair-table"));
if (taxa.strength) drawStrengths();
drawTaxonTable();
drawHeatmap(pairs.partial_correlation);
if (taxa.position) drawPositions();
if (data.samples) drawSamples();
