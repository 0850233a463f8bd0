const chanceColumn = (key) =>
  numberColumn(key, (pair) => data.layers[1].pairs[key][pair], (value) => (value && value < 0.001 ? value.toExponential(2) : value));

drawPairTable(byId("pair-table"), data.layers[0]);
drawPairTable(byId("cooccurrence-table"), data.layers[1], { p_value: chanceColumn("p_value"), q_value: chanceColumn("q_value") });
