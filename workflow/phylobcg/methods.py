"""The table of methods. To add one, write its module and give it a line here.

Other code asks a `Method` what it can do, and never compares its name. An edit to this file refits
nothing in the workflow, so the numbers on which a result depends belong elsewhere.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any

from phylobcg.errors import InputError


@dataclass(frozen=True)
class Method:
    """A method's name in figures, the module that fits it, and what it can do."""

    label: str
    """Its name in figures and reports."""
    colour: str
    """Its colour in every figure, from the Okabe-Ito palette."""
    module: str
    """The module with `fit(dataset, settings, runtime) -> Network`, imported only when needed."""
    bayesian: bool
    """Whether it gives posterior probabilities and partial correlations. This implies no chains,
    and the result of any method says whether it chose its graph or leaves that to an FDR level."""
    engine: str | None = None
    """The sampler of its chains, as named in `inference/bayesian/engines.py`."""
    edge_prior: str = ""
    """The prior on edges that its engine uses."""
    samplers: tuple[str, ...] = ()
    """The column updates that `--sampler` may choose, of which the first is the default."""
    hyperparameters: frozenset[str] = frozenset()
    """The fields of `Hyperparameters` that its model has."""
    published: bool = False
    """Whether it is one of the paper's methods."""
    stars: bool = False
    """Whether it chooses its edges by StARS, on a path of lasso penalties."""
    log_ratios: bool = False
    """Whether it correlates centred log-ratios, where the other methods use ranks."""
    uses_tree: bool = False
    """Whether the taxa's kinship affects the prior probability of an edge."""
    needs_density: bool = False
    """Whether it must be told the share of pairs that are edges."""
    dense_prior: bool = False
    """Whether it expects at least half of all pairs to be edges, which makes its FDR unreliable."""
    rescales: bool = False
    """Whether its sweep has the published sampler's rescaling step."""
    positions: bool = False
    """Whether it gives each taxon a latent position."""
    adjusts: bool = False
    """Whether it models covariates, subjects, hidden factors and each table's scale."""
    converges: bool = False
    """Whether by default it samples until its network has converged."""
    signs: bool = False
    """Whether it gives the probability of each edge with its sign, and by default selects by it."""
    references: bool = False
    """Whether it learns a weight for what others have found."""
    compares: bool = False
    """Whether it can fit several groups together."""
    wide_tables: bool = False
    """Whether it takes a wide table, in the way that `layer_choice` decides."""

    @property
    def has_chains(self) -> bool:
        """Whether it runs Markov chains, and so has checkpoints, traces and diagnostics."""
        return self.engine is not None

    def load(self) -> Callable[..., Any]:
        """Import the method's module, and return its `fit`."""
        return import_module(self.module).fit


_SPIKE_AND_SLAB = frozenset({"diagonal_rate", "slab_ratio", "spike_shape", "spike_rate"})
_POSITIONS = frozenset({"latent_dimension", "tree_scale_shape", "tree_scale_rate"})
_ADAPTIVE = _POSITIONS.union(
    {"intercept_mean", "intercept_sd", "tree_slope_sd", "reference_sd"},
    {"diagonal_rate", "spike_variance", "slab_shape", "slab_rate", "slab_floor"},
    {"scale_loading_variance", "factor_shape", "factor_rate"},
    {"coefficient_precision", "subject_shape", "subject_rate", "memory_sd"},
)

_sampled = partial(Method, module="phylobcg.inference.bayesian", bayesian=True)
_published = partial(
    _sampled, engine="published", samplers=("block", "collapsed"), published=True, rescales=True
)
_baseline = partial(Method, bayesian=False, published=True, stars=True)
METHODS = {
    "adaptive": _sampled(
        "Adaptive (ours)",
        "#000000",
        engine="adaptive",
        edge_prior="learned",
        samplers=("sparse", "block", "collapsed", "local"),
        hyperparameters=_ADAPTIVE,
        uses_tree=True,
        positions=True,
        adjusts=True,
        converges=True,
        signs=True,
        references=True,
        compares=True,
        wide_tables=True,
    ),
    "phylobcg": _published(
        "PhyloBCG",
        "#D55E00",
        edge_prior="positions",
        hyperparameters=_SPIKE_AND_SLAB | _POSITIONS,
        uses_tree=True,
        positions=True,
        dense_prior=True,
    ),
    "dist": _published(
        "Dist",
        "#E69F00",
        edge_prior="distance",
        hyperparameters=_SPIKE_AND_SLAB | {"decay_rate"},
        uses_tree=True,
    ),
    "oracle": _published(
        "Oracle", "#009E73", edge_prior="fixed", hyperparameters=_SPIKE_AND_SLAB, needs_density=True
    ),
    "spring": _baseline("SPRING", "#0072B2", "phylobcg.inference.baselines.spring"),
    "spiec-easi": _baseline(
        "SPIEC-EASI", "#CC79A7", "phylobcg.inference.baselines.spiec_easi", log_ratios=True
    ),
}
DEFAULT_METHOD = "adaptive"


def find_method(name: str) -> Method:
    """Return the method of this name, or refuse a name that the table lacks."""
    if name not in METHODS:
        raise InputError(f"--method: there is no {name!r}. Choose from {', '.join(METHODS)}.")
    return METHODS[name]
