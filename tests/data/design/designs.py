"""Reads of a known network whose samples depend on each other, or only seem to."""

from dataclasses import replace

import numpy as np

from phylobcg.simulate.reads import (
    Marginals,
    as_loaded,
    draw_latent,
    draw_network,
    is_prevalent,
    sequence,
)


def reads(seed, samples, shift, *, taxa=60, share=1.0, **columns):
    """With `shift(rng, taxa)` added to a latent variable that has this `share` of the variance."""
    rng = np.random.default_rng(seed)
    scenario, marginals = draw_network(taxa, rng), Marginals.draw(taxa, rng)
    latent = np.sqrt(share) * draw_latent(scenario.precision, samples, rng) + shift(rng, taxa)
    counts = sequence(marginals.abundance(latent), rng)
    dataset, truth = as_loaded(scenario, counts, is_prevalent(counts))
    return replace(dataset, metadata={k: tuple(map(str, v)) for k, v in columns.items()}), truth


def nested(seed, samples, *, taxa=60, **units):
    """Each unit, such as cage=(12, 0.3), is a column, with its size and share of variance."""
    codes = {name: np.arange(samples) // size for name, (size, _) in units.items()}

    def shift(rng, taxa):
        return sum(
            np.sqrt(share) * rng.standard_normal((samples, taxa))[codes[name]]
            for name, (_, share) in units.items()
        )

    columns = {name: [f"{name} {chr(97 + c % 26)}{c}" for c in codes[name]] for name in units}
    left = 1 - sum(share for _, share in units.values())
    return reads(seed, samples, shift, taxa=taxa, share=left, **columns)


def habitats(seed, samples, count=2, strength=1.0):
    """Independent samples, numbered and put on plates of ten by habitat."""
    number = np.arange(samples)
    habitat = number * count // samples

    def shift(rng, taxa):
        return rng.normal(0, strength, (count, taxa))[habitat]

    return reads(seed, samples, shift, habitat=habitat, plate=number // 10, number=number)


def gradient(seed, samples):
    """Independent samples. Each taxon peaks at some depth, known exactly and to a metre."""
    depth = np.random.default_rng([seed, 1]).uniform(0, 20, samples)

    def shift(rng, taxa):
        return 2 * np.exp(-0.5 * ((depth[:, None] - rng.uniform(0, 20, taxa)) / 4) ** 2)

    return reads(seed, samples, shift, depth=depth.round(2), metres=depth.astype(int))


def declared(dataset, column):
    """As if loaded with this column as --subject."""
    options = dataset.provenance.options | {"subject": column}
    provenance = replace(dataset.provenance, options=options)
    return replace(dataset, subjects=dataset.metadata[column], provenance=provenance)
