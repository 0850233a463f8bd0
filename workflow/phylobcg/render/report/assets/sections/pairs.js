const cooccurring = data.layers.at(-1);
const chanceColumn = (key) =>
  numberColumn(key, (pair) => cooccurring.pairs[key][pair], (value) => (value && value < 0.001 ? value.toExponential(2) : value));

if (data.layers[0] !== cooccurring) drawPairTable(byId("pair-table"), data.layers[0]);
drawPairTable(byId("cooccurrence-table"), cooccurring, { p_value: chanceColumn("p_value"), q_value: chanceColumn("q_value") });
