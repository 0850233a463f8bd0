"""Each method's defaults, and the settings that it cannot use."""

from dataclasses import dataclass, replace

from phylobcg.data.dataset import Dataset
from phylobcg.errors import InputError
from phylobcg.model.hyperparameters import Hyperparameters
from phylobcg.settings import Settings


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

    @property
    def first_look(self) -> int:
        """Draws of each chain before convergence is first judged."""
        return 2000 if self.criteria == "strict" else 500


PUBLISHED = Plan("block", True, 500, 5000, None, Hyperparameters())
_ADAPTIVE_PRIORS = Hyperparameters(tree_scale_shape=3, tree_scale_rate=6, spike_variance=0.0)
ADAPTIVE = Plan("sparse", False, 300, None, 50_000, _ADAPTIVE_PRIORS, "network", 7)

_COLUMNS = {"diagonal_rate"}
_PUBLISHED_SPIKE = {"slab_ratio", "spike_shape", "spike_rate"}
_POSITIONS = {"latent_dimension", "tree_scale_shape", "tree_scale_rate"}
_ADAPTIVE_EDGES = {"intercept_mean", "intercept_sd", "tree_slope_sd"}
_ADAPTIVE_SPIKE = {"spike_variance", "slab_shape", "slab_rate", "slab_floor"}
_FACTORS = {"scale_loading_variance", "factor_shape", "factor_rate"}
_SAMPLES = {"coefficient_precision", "subject_shape", "subject_rate"}
HYPERPARAMETERS_OF = {
    "oracle": _COLUMNS | _PUBLISHED_SPIKE,
    "dist": _COLUMNS | _PUBLISHED_SPIKE | {"decay_rate"},
    "phylobcg": _COLUMNS | _PUBLISHED_SPIKE | _POSITIONS,
    "adaptive": _COLUMNS | _POSITIONS | _ADAPTIVE_EDGES | _ADAPTIVE_SPIKE | _FACTORS | _SAMPLES,
}


def make_plan(settings: Settings) -> Plan:
    default = ADAPTIVE if settings.method == "adaptive" else PUBLISHED
    # A cap asks for sampling until convergence, whichever the method.
    draws = settings.draws or (None if settings.max_draws else default.draws)
    plan = replace(
        default,
        burn_in=default.burn_in if settings.burn_in is None else settings.burn_in,
        draws=draws,
        max_draws=None if draws else settings.max_draws or default.max_draws,
        hyperparameters=default.hyperparameters.updated(settings.hyperparameters),
    )
    return (_adaptive if default is ADAPTIVE else _published)(plan, settings)


def _published(plan: Plan, settings: Settings) -> Plan:
    if settings.method == "oracle" and settings.density is None:
        raise InputError(
            "--density: the oracle method must be told the true share of pairs that are edges. "
            "Give a number between 0 and 1, or choose a method that learns it, such as adaptive."
        )
    if settings.sampler == "sparse":
        raise InputError(
            f"--sampler: {settings.method} has no exact zeros, which sparse needs. "
            "Give block or collapsed, or choose the method adaptive."
        )
    sampler = settings.sampler or plan.sampler
    # With the collapsed update, rescaling diverges on most dense networks.
    rescale = sampler == "block" if settings.rescale is None else settings.rescale
    return replace(plan, sampler=sampler, rescale=rescale)


def _adaptive(plan: Plan, settings: Settings) -> Plan:
    if settings.rescale:
        raise InputError(
            "rescale: adaptive samples its posterior exactly and has no rescaling step. "
            "Remove the setting, or choose a published method."
        )
    priors, spike = plan.hyperparameters, settings.hyperparameters.get("spike_variance")
    sampler = settings.sampler or ("collapsed" if spike else "sparse")
    if spike is not None and (spike == 0) != (sampler == "sparse"):
        raise InputError(
            f"--sampler {sampler} cannot be used with a spike_variance of {spike}: sparse needs 0, "
            "and the others a positive one. Leave out one of the two settings."
        )
    if sampler != "sparse":
        priors = replace(priors, spike_variance=spike or Hyperparameters.spike_variance)
    most = plan.hidden_factors if settings.hidden_factors is None else settings.hidden_factors
    criteria = "strict" if settings.strict else plan.criteria
    return replace(
        plan, sampler=sampler, hyperparameters=priors, criteria=criteria, hidden_factors=most
    )


def plan_for(dataset: Dataset, settings: Settings, groups: int = 1) -> Plan:
    """`make_plan`, with what depends on the data."""
    plan, scales = make_plan(settings), {table.scale for table in dataset.tables}
    if settings.method != "adaptive" and (len(dataset.tables) > 1 or "continuous" in scales):
        raise InputError(
            f"--method: {settings.method} fits a single table of abundances. "
            "Use adaptive for several tables or for continuous values."
        )
    if plan.sampler != "sparse" and (groups > 1 or len(dataset.tables) > 1):
        raise InputError(
            "--sampler: only adaptive's sparse sampler fits several tables or two groups. "
            "Leave out --method, --sampler and any spike_variance."
        )
    if len(set(dataset.subjects)) == 1 and settings.method == "adaptive":
        raise InputError(
            f"--subject: all samples are of {dataset.subjects[0]!r}, so nothing shows how "
            "subjects differ. Leave it out, or name a column with several values."
        )
    if settings.hidden_factors is None and "relative" not in scales:
        return replace(plan, hidden_factors=0)
    return plan
