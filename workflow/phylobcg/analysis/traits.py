"""Each module against each column of the samples' metadata."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control

from phylobcg.analysis.cooccurrence import Cooccurrence
from phylobcg.analysis.metadata_columns import (
    ADJUSTED_FOR,
    MOST_GROUPS_AS_NUMBERS,
    read_column,
    why_untested,
)
from phylobcg.analysis.modules import Modules
from phylobcg.analysis.regression import regress
from phylobcg.arrays import Booleans, Floats
from phylobcg.data.copula import normal_scores
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.adjustment import design_of
from phylobcg.data.design.dependence import (
    basis,
    covariate_design,
    dependence_of,
    patterns,
)
from phylobcg.support.order import in_order

_DRIFT_REACH = 1.5


@dataclass(frozen=True)
class Association:
    """How one module's score goes with one column, given the covariates."""

    module: int
    column: str
    effect: float
    """A partial correlation. For a quantity it has a sign. For groups it is 0 to 1: the root of the
    share of the remaining variance that they explain, beyond what as many random groups would."""
    p_value: float
    q_value: float
    """Benjamini and Hochberg's, over all modules and columns."""
    means: dict[str, float]
    """Each group's adjusted mean score, in the order of their names. Empty for a quantity."""

    @property
    def highest(self) -> str | None:
        return max(self.means, key=self.means.__getitem__, default=None)

    @property
    def lowest(self) -> str | None:
        return min(self.means, key=self.means.__getitem__, default=None)


@dataclass(frozen=True)
class Traits:
    """Without modules, all three are empty."""

    associations: tuple[Association, ...]
    """Every test, by rising p-value."""
    adjusted_for: tuple[str, ...]
    """The covariates, and columns that they or the trends imply. Their effect is taken out, so they
    were not tested, which does not make them unrelated."""
    passed_over: dict[str, str]
    """The reason for each other column that has no test, such as "names the subjects"."""

    def selected(self, fdr: float) -> tuple[Association, ...]:
        """Those to be named at the false discovery rate `fdr`."""
        return tuple(each for each in self.associations if each.q_value <= fdr)


def relate_traits(dataset: Dataset, layer: Cooccurrence, modules: Modules) -> Traits:
    """Test the scores of `modules` against the metadata of `dataset`, allowing for its subjects.

    The modules come from `layer`, and so from these same samples, but were found without the
    columns that are tested. One that is unrelated to the table is unrelated to their scores too.

    Under times, a column is tested beyond the trends and seasons, unless it is the time itself.
    """
    tests: list[Association] = []
    reasons: dict[str, str] = {}
    for name, cells in dataset.metadata.items() if modules.modules else ():
        column, design = read_column(cells), design_of(dataset)
        if dataset.times and name == dataset.provenance.options.get("time"):
            design = covariate_design(dataset)
            if len(set(dataset.times)) > MOST_GROUPS_AS_NUMBERS:
                column = pd.Series(dataset.times)
        if reason := why_untested(dataset, name, column):
            reasons[name] = reason
        elif _is_implied(column, design):
            reasons[name] = ADJUSTED_FOR
        elif own := list(_tests(dataset, layer, modules, name, column, design)):
            tests += own
        else:
            reasons[name] = "known for too few independent samples"
    tests.sort(key=lambda each: (each.p_value, each.module))
    q_values = false_discovery_control([each.p_value for each in tests]).tolist()
    return Traits(
        tuple(replace(each, q_value=q) for each, q in zip(tests, q_values, strict=True)),
        tuple(name for name, reason in reasons.items() if reason == ADJUSTED_FOR),
        {name: reason for name, reason in reasons.items() if reason != ADJUSTED_FOR},
    )


def _terms(known: pd.Series) -> Floats:
    """An indicator of each group but the first, or a quantity's normal scores."""
    if known.dtype == "category":
        codes = pd.factorize(known)[0]
        return np.equal.outer(codes, np.arange(codes.max()) + 1).astype(float)
    return normal_scores(known.to_numpy()[:, None], mid_ranks=True)


def _is_implied(column: pd.Series, design: Floats) -> bool:
    """As a covariate under another name is, or the number of reads."""
    terms, design = _terms(column.dropna()), design[column.notna().to_numpy()]
    vectors = basis(
        design
        if column.dtype == "category"
        else np.c_[design, normal_scores(design, mid_ranks=True)]
    )
    is_spanned = np.allclose(vectors @ (vectors.T @ terms), terms, atol=1e-6)
    return is_spanned and vectors.shape[1] < len(terms)


def _tests(
    dataset: Dataset,
    layer: Cooccurrence,
    modules: Modules,
    name: str,
    column: pd.Series,
    design: Floats,
) -> Iterator[Association]:
    """With no q-value yet. A sample that lacks the column or the score is left out."""
    scores, dependence = modules.scores, dependence_of(dataset)
    for rows, places in patterns(np.where(column.notna().to_numpy()[:, None], scores, np.nan)):
        known, own, among = column[rows], scores[np.ix_(rows, places)], dependence.among(rows)
        if known.nunique() < 2:
            continue
        terms = _terms(known)
        p_values, fitted = regress(own, terms, design[rows], among)
        taxa, members = layer.scores[rows], [modules.membership == place + 1 for place in places]
        drift = _common_drift(dataset, np.nan_to_num(taxa), members, terms, design[rows])
        if drift.any():
            reach = (fitted * drift).sum(axis=0) / np.square(drift).sum(axis=0).clip(1e-12)
            rest = regress(own - drift * reach.clip(0, _DRIFT_REACH), terms, design[rows], among)
            p_values = np.maximum(p_values, rest.p_values)
        distinct = known.groupby(among.codes).nunique()
        units = len(known) if distinct.max() > 1 else len(distinct)
        shares = _partial_shares(own, fitted, design[rows])
        for place, p_value, score, added, share in zip(
            places, p_values, own.T, fitted.T, shares, strict=True
        ):
            if np.isnan(p_value):
                continue
            means = {}
            if known.dtype == "category":
                share = max(1 - (1 - share) * (units - 1) / max(units - 1 - terms.shape[1], 1), 0)
                levels = dict(zip(known, (added + score.mean()).tolist(), strict=True))
                means = {level: levels[level] for level in in_order(levels)}
            effect = np.sqrt(share) * (1 if means else np.sign(added @ terms[:, 0]))
            yield Association(int(place) + 1, name, float(effect), float(p_value), np.nan, means)


def _partial_shares(scores: Floats, fitted: Floats, design: Floats) -> Floats:
    """Of what the design leaves of each score's variance, the share that the terms explain.

    A column that mostly follows the seasons can have a steep slope on the little that is left of
    it, and yet explain next to nothing.
    """
    vectors = basis(design)
    explained, total = ((x - vectors @ (vectors.T @ x)).var(axis=0) for x in (fitted, scores))
    return np.minimum(explained / total.clip(1e-12), 1)


def _common_drift(
    dataset: Dataset, taxa: Floats, members: list[Booleans], terms: Floats, design: Floats
) -> Floats:
    """n x m: what the terms would add to each score, if its taxa only moved as the others do.

    When one guild rises, the scale follows it a little, and all other taxa seem to fall. So the
    null is anything from no effect to somewhat more than the median one of a relative table.
    """
    slopes = np.linalg.lstsq(np.c_[design, terms], taxa)[0][design.shape[1] :]
    common = np.zeros((terms.shape[1], len(members)))
    for part in (part for part in dataset.tables if part.scale == "relative"):
        span = slice(part.start, part.stop)
        for place, own in enumerate(members):
            if own[span].any() and not own[span].all():
                weight = own[span].sum() / max(taxa[:, own].sum(axis=1).std(), 1e-12)
                common[:, place] += weight * np.median(slopes[:, span][:, ~own[span]], axis=1)
    return (terms - terms.mean(axis=0)) @ common
