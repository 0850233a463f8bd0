drawNetwork((pair) => bySign(graph.values[pair]));
