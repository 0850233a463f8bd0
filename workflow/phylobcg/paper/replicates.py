"""The data of the studies. Each draw has a stream of its own, whatever its batch."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from phylobcg.arrays import Floats, to_pairs
from phylobcg.errors import InputError
from phylobcg.paper.batches import Labels, Replicate
from phylobcg.simulate.abundances import draw_abundances, generated_marginals
from phylobcg.simulate.graphs import clustering_coefficient
from phylobcg.simulate.scenario import Scenario, draw_scenario
from phylobcg.simulate.scenario_files import read_columns
from phylobcg.support.storage import read_archive
from phylobcg.support.streams import generator


def draw_scenarios(seed: int, trees: int, taxa: int) -> list[Scenario]:
    """Draw the paper's scenarios, and sort them by falling clustering coefficient."""
    drawn = [draw_scenario(taxa, generator(seed, "scenario", index)) for index in range(trees)]
    return sorted(drawn, key=lambda scenario: -clustering_coefficient(scenario.graph))


def describe_scenario(scenario: Scenario) -> dict[str, float]:
    """Return the scenario's row of scenarios.tsv."""
    edges = to_pairs(scenario.graph)
    return {
        "taxa": len(scenario.taxa),
        "edges": int(edges.sum()),
        "density": float(edges.mean()),
        "clustering": clustering_coefficient(scenario.graph),
    }


def study_marginals(stored: Sequence[str], seed: int, taxa: int) -> Floats:
    """Return the first `taxa` marginals of the one `stored` file. Without one, generate them."""
    if not stored:
        return generated_marginals(taxa, generator(seed, "marginals"))
    marginals = read_archive(stored[0], "table of marginals")[1]["marginals"]
    if taxa > marginals.shape[1]:
        raise InputError(
            f"config, marginals: QMP has {marginals.shape[1]} of them, too few for {taxa} taxa. "
            "Set `marginals: generated`."
        )
    return marginals[:, :taxa]


def draw_replicates(
    scenario: Scenario,
    marginals: Floats,
    seed: int,
    tree: int,
    samples: int,
    numbers: Sequence[int],
) -> list[Replicate]:
    assert scenario.precision is not None
    streams = {number: generator(seed, "replicate", tree, number) for number in numbers}
    return [
        _replicate(
            scenario, tree, number, draw_abundances(scenario.precision, marginals, samples, rng)
        )
        for number, rng in streams.items()
    ]


def read_ready_replicates(
    scenario: Scenario, tree: int, files: Mapping[int, str]
) -> list[Replicate]:
    replicates = []
    for number, path in files.items():
        abundance = read_columns(Path(path), scenario.taxa)
        if (abundance < 0).any():
            taxon = scenario.taxa[(abundance < 0).any(axis=0).argmax()]
            raise InputError(f"{path}: {taxon!r} has a negative value. Give raw abundances.")
        replicates.append(_replicate(scenario, tree, number, abundance))
    return replicates


def _replicate(scenario: Scenario, tree: int, number: int, abundance: Floats) -> Replicate:
    labels: Labels = {"tree": tree, "replicate": number}
    return Replicate(labels, scenario.dataset(abundance), to_pairs(scenario.graph))
