"""A headline ties a column to just the factors or modules that it goes with."""

import re
from dataclasses import replace

import numpy as np

from phylobcg.render.report.headlines import ties_by_column
from tests.networks import make_network, with_factors, with_guilds, with_posterior


def headline(network, folder, name):
    network.write(folder)
    finding = re.search(f'(?s)id="{name}-finding">(.*?)</p>', (folder / "report.html").read_text())
    return " ".join(re.sub("<.*?>", "", finding[1]).split())


def test_a_column_is_given_the_variance_of_its_own_factor(tmp_path):
    network = with_factors(make_network(), hidden=4)
    shares = np.array([0.1, 0.008, 0.05, 0.09, 0.08])
    factors = replace(network.posterior.factors, variance_share=shares)
    text = headline(with_posterior(network, factors=factors), tmp_path, "factor")
    assert "23% of the variance" in text
    assert re.search(r"age goes with factor 2 \(5.0%.*; diet with factor 1 \(0.8%", text)


def test_a_column_is_named_with_its_own_modules(tmp_path):
    network = with_guilds(make_network())
    text = headline(network, tmp_path, "module")
    named = network.module_associations().query("q_value <= 0.05")
    for column in "diet", "age":
        numbers = re.findall(r"\d", re.search(f"{column}[^;.]*", text)[0])
        assert list(map(int, numbers)) == sorted(named["module"][named["column"] == column])


def test_columns_share_a_clause_only_if_they_go_with_the_same_ones():
    assert ties_by_column([("a", 2), ("b", 1), ("c", 1), ("a", 1), ("c", 2)]) == [
        {"columns": ["a", "c"], "numbers": [1, 2]},
        {"columns": ["b"], "numbers": [1]},
    ]
