"""Each method's defaults, and the settings that it cannot use."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from phylobcg.data.dataset import Dataset
from phylobcg.errors import InputError
from phylobcg.model.hyperparameters import Hyperparameters
from phylobcg.settings import FIRST_LOOK, Settings


@dataclass(frozen=True)
class Plan:
    """`Settings` with the method's defaults filled in."""

    sampler: str
    rescale: bool
    burn_in: int
    draws: int | None
    """None: until convergence, or `max_draws`."""
    max_draws: int | None
    hyperparameters: Hyperparameters
    criteria: str = "strict"
    """Of convergence: see `Diagnostics.criteria`."""
    hidden_factors: int = 0
    """The most that there may be."""
    gives_up_early: bool = False
    """On chains that have settled apart. A user's own cap is always reached."""
    select: str = "presence"
    """Convergence is of the pairs that this rule might select."""

    @property
    def first_look(self) -> int:
        """Draws of each chain before convergence is first judged."""
        return FIRST_LOOK[self.criteria]


_ADAPTIVE_PRIORS = Hyperparameters(tree_scale_shape=3, tree_scale_rate=6, spike_variance=0.0)

_COLUMNS = {"diagonal_rate"}
_PUBLISHED_SPIKE = {"slab_ratio", "spike_shape", "spike_rate"}
_POSITIONS = {"latent_dimension", "tree_scale_shape", "tree_scale_rate"}
_ADAPTIVE_EDGES = {"intercept_mean", "intercept_sd", "tree_slope_sd", "reference_sd"}
_ADAPTIVE_SPIKE = {"spike_variance", "slab_shape", "slab_rate", "slab_floor"}
_FACTORS = {"scale_loading_variance", "factor_shape", "factor_rate"}
_SAMPLES = {"coefficient_precision", "subject_shape", "subject_rate", "memory_sd"}
HYPERPARAMETERS_OF = {
    "oracle": _COLUMNS | _PUBLISHED_SPIKE,
    "dist": _COLUMNS | _PUBLISHED_SPIKE | {"decay_rate"},
    "phylobcg": _COLUMNS | _PUBLISHED_SPIKE | _POSITIONS,
    "adaptive": _COLUMNS | _POSITIONS | _ADAPTIVE_EDGES | _ADAPTIVE_SPIKE | _FACTORS | _SAMPLES,
}


def _published(settings: Settings) -> Plan:
    if settings.method == "oracle" and settings.density is None:
        raise InputError(
            "--density: the oracle method must be told the true share of pairs that are edges. "
            "Give a number between 0 and 1, or choose a method that learns it, such as adaptive."
        )
    if settings.select == "sign":
        raise InputError(
            f"--select: {settings.method} gives no probability of a sign. Leave it out, or choose "
            "the method adaptive."
        )
    if (sampler := settings.column_update) == "sparse":
        raise InputError(
            f"--sampler: {settings.method} has no exact zeros, which sparse needs. "
            "Give block or collapsed, or choose the method adaptive."
        )
    # With the collapsed update, rescaling diverges on most dense networks.
    rescale = sampler == "block" if settings.rescale is None else settings.rescale
    priors = Hyperparameters().updated(settings.hyperparameters)
    return Plan(sampler, rescale, *settings.lengths, priors)


def _adaptive(settings: Settings) -> Plan:
    if settings.rescale:
        raise InputError(
            "rescale: adaptive samples its posterior exactly and has no rescaling step. "
            "Remove the setting, or choose a published method."
        )
    priors, sampler = _ADAPTIVE_PRIORS.updated(settings.hyperparameters), settings.column_update
    spike = settings.hyperparameters.get("spike_variance")
    if spike is not None and (spike == 0) != (sampler == "sparse"):
        raise InputError(
            f"--sampler {sampler} cannot be used with a spike_variance of {spike}: sparse needs 0, "
            "and the others a positive one. Leave out one of the two settings."
        )
    if sampler != "sparse":
        priors = replace(priors, spike_variance=spike or Hyperparameters.spike_variance)
    criteria, early = "strict" if settings.strict else "network", settings.max_draws is None
    plan = Plan(sampler, False, *settings.lengths, priors, criteria, gives_up_early=early)
    return replace(plan, select=settings.select or "sign")


def make_plan(settings: Settings) -> Plan:
    return (_published if settings.abilities.published else _adaptive)(settings)


def plan_for(dataset: Dataset, settings: Settings, others: Sequence[Dataset] = ()) -> Plan:
    """`make_plan`, with what depends on the data. `others` are a comparison's further groups."""
    plan, scales = make_plan(settings), {table.scale for table in dataset.tables}
    if not settings.abilities.adjusts and (len(dataset.tables) > 1 or "continuous" in scales):
        raise InputError(
            f"--method: {settings.method} fits a single table of abundances. "
            "Use adaptive for several tables or for continuous values."
        )
    if plan.sampler != "sparse" and (others or len(dataset.tables) > 1):
        raise InputError(
            "--sampler: only adaptive's sparse sampler fits several tables or groups. "
            "Leave out --method, --sampler and any spike_variance."
        )
    if len(set(dataset.subjects)) == 1 and settings.abilities.adjusts and not dataset.times:
        raise InputError(
            f"--subject: all samples are of {dataset.subjects[0]!r}, so nothing shows how "
            "subjects differ. Leave it out, or name a column with several values."
        )
    samples = sum(len(own.samples) for own in (dataset, *others))
    lengths = settings.lengths_for(samples, len(dataset.taxa), 1 + len(others))
    plan = replace(plan, max_draws=lengths.max_draws)
    if not settings.abilities.adjusts:
        return plan
    most = _most_factors(len(dataset.taxa)) if "relative" in scales else 0
    asked = settings.hidden_factors
    return replace(plan, hidden_factors=most if asked is None else asked)


def _most_factors(taxa: int) -> int:
    """A large table shows many minor gradients. Edges could stand in for each in many ways."""
    return min(max(taxa // 16, 7), 45)
