"""Zero-inflated abundances with given marginals and a given latent dependence.

Marginals are a table with a column of observed values for each taxon.
"""

from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtr

from phylobcg.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

PAPER_SAMPLES = 106
"""The number of samples in the paper's simulations, which is that of QMP."""
PAPER_TAXA = 50
"""The number of taxa in the paper's simulations: QMP's 54 genera, less the four below."""
_LEFT_OUT_GENERA = ["Blautia", "Coprococcus", "Roseburia", "Dorea"]
_FEWEST_ZEROS, _MOST_ZEROS = 0.2, 0.7
"""The paper's range for the share of zeros in a taxon that has any."""


def qmp_marginals(qmp: "pd.DataFrame") -> Floats:
    """Return the paper's 50 marginals. A genus with any zero gets at least 20% of them."""
    table = qmp.drop(columns=_LEFT_OUT_GENERA).to_numpy(dtype=float)
    scarce = table < np.quantile(table, _FEWEST_ZEROS, axis=0)
    return np.where(scarce & (table == 0).any(axis=0), 0, table)


def generated_marginals(taxa: int, rng: np.random.Generator) -> Floats:
    """Draw log-normal stand-ins for the QMP marginals, with the paper's shares of zeros.

    Six taxa in 50 have none, and the others between 20% and 70%. As in QMP, a third of those
    sit at the floor of 20%.
    """
    inflated = taxa - round(taxa * 6 / PAPER_TAXA)
    shares = np.zeros(taxa)
    shares[:inflated] = _FEWEST_ZEROS
    shares[inflated // 3 : inflated] = np.linspace(
        _FEWEST_ZEROS, _MOST_ZEROS, inflated - inflated // 3
    )
    # Cells a gram of stool: large enough that the pseudocount of SPIEC-EASI acts as it does on QMP.
    logs = rng.normal(rng.normal(17, 2, taxa), 1.7, (PAPER_SAMPLES, taxa))
    table = np.sort(np.ceil(np.exp(logs)), axis=0)
    zeros = np.round(rng.permutation(shares) * PAPER_SAMPLES)
    return np.where(np.arange(PAPER_SAMPLES)[:, None] < zeros, 0, table)


def draw_latent(precision: Floats, samples: int, rng: np.random.Generator) -> Floats:
    """Draw normal rows with unit variances and the correlations of Ω⁻¹."""
    covariance = np.linalg.inv(precision)
    latent = rng.standard_normal((samples, len(precision))) @ np.linalg.cholesky(covariance).T
    return latent / np.sqrt(np.diag(covariance))


def draw_abundances(
    precision: Floats, marginals: Floats, samples: int, rng: np.random.Generator
) -> Floats:
    """Draw x_ij = F_j⁻¹(Φ(z_ij)), with z from `draw_latent` and the empirical CDFs F_j."""
    levels = ndtr(draw_latent(precision, samples, rng))
    ranks = np.minimum((levels * len(marginals)).astype(int), len(marginals) - 1)
    return np.take_along_axis(np.sort(marginals, axis=0), ranks, axis=0)


def draw_tied_counts(taxa: int, samples: int, rng: np.random.Generator) -> Floats:
    """Draw independent Poisson counts, so small that most of them are tied."""
    return rng.poisson(rng.uniform(0.5, 2, taxa), (samples, taxa)).astype(float)


def draw_uneven_counts(taxa: int, samples: int, rng: np.random.Generator) -> Floats:
    """Draw multinomial reads of independent log-normal taxa, at depths that vary some fiftyfold."""
    typical = rng.permutation(np.linspace(-2.5, 2.5, taxa))
    abundance = rng.lognormal(typical, 1, (samples, taxa))
    depths = np.maximum(rng.lognormal(np.log(1000), 1, samples), 50).astype(int)
    return rng.multinomial(depths, abundance / abundance.sum(axis=1, keepdims=True)).astype(float)
