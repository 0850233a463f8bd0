"""The report's section on convergence: the traces of all groups, and the worst of each check."""

from dataclasses import asdict
from typing import Any

import numpy as np

from phylobcg.estimates.posterior import Posterior
from phylobcg.render.contents import Contents, by_group
from phylobcg.render.report.numbers import significant
from phylobcg.support.mixing import MAX_QUOTED_RHAT

_TRACE_POINTS = 400
_WORST: dict[str, Any] = {"edge_error": max, "chain_disagreement": max, "overlap": min}


def convergence_data(contents: Contents) -> dict[str, Any]:
    posteriors = [network.posterior for network in contents.networks if network.posterior]
    checks = [asdict(posterior.diagnostics) for posterior in posteriors]
    sources = _trace_sources(posteriors)
    joint = checks[0] | {"problems": by_group(contents.levels, [own["problems"] for own in checks])}
    for figure, worst in _WORST.items():
        joint[figure] = worst(
            (own[figure] for own in checks if own[figure] is not None), default=None
        )
    nearest = max(checks, key=lambda own: (own["likely_error"] or 0) / (own["allowed_error"] or 1))
    joint |= {figure: nearest[figure] for figure in ("likely_error", "allowed_error")}
    for figure in ("rhat", "ess"):
        joint[figure] = {title: checks[k][figure].get(name) for title, (k, name) in sources.items()}

    traces = {title: posteriors[group].traces[name] for title, (group, name) in sources.items()}
    stride = max(1, -(-next(iter(traces.values())).shape[1] // _TRACE_POINTS))
    return {
        "diagnostics": joint,
        "max_quoted_rhat": MAX_QUOTED_RHAT,
        "step": stride * posteriors[0].trace_step,
        "traces": {
            title: [significant(chain, 5) for chain in trace[:, ::stride]]
            for title, trace in traces.items()
        },
    }


def _trace_sources(posteriors: list[Posterior]) -> dict[str, tuple[int, str]]:
    """For each title, a group and the name of its trace. One that all share is shown once."""
    sources = {}
    names = dict.fromkeys(name for posterior in posteriors for name in posterior.traces)
    for name in sorted(names, key=lambda name: name != "differing_share"):
        own = {k: each.traces[name] for k, each in enumerate(posteriors) if name in each.traces}
        if len(own) == len(posteriors) and all(np.array_equal(own[0], own[k]) for k in own):
            sources[name] = 0, name
        else:
            sources |= {f"{name}_of_group_{group + 1}": (group, name) for group in own}
    return sources
