"""The figure of the chains' traces."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from phylobcg.errors import InputError
from phylobcg.network.result import Network
from phylobcg.render.style import OWN_LABELS, PAGE_WIDTH, journal_style, mark_generated
from phylobcg.support import palette

_MOST_POINTS = 1000
"""A trace is thinned to so many points, since a page's width cannot resolve more."""


@journal_style()
def traces_figure(network: Network) -> tuple[Figure, pd.DataFrame]:
    """Draw each scalar parameter and the edge count over the sweeps, with its R-hat and ESS."""
    posterior = network.posterior
    if posterior is None:
        raise InputError(f"{network.method} has no chains to trace. Use a Bayesian method.")
    chains, kept = posterior.traces["edge_count"].shape
    shown = np.arange(0, kept, -(-kept // _MOST_POINTS))
    sweeps = (shown + 1) * posterior.trace_step
    traces = {name: trace[:, shown] for name, trace in posterior.traces.items()}

    figure = Figure(figsize=(PAGE_WIDTH, 0.9 + 1.3 * len(traces)))
    panels = figure.subplots(len(traces), sharex=True, squeeze=False)[:, 0]
    for axes, (name, trace) in zip(panels, traces.items(), strict=True):
        for chain, (values, colour) in enumerate(zip(trace, cycle(palette.CHAINS)), start=1):
            axes.plot(sweeps, values, color=colour, lw=0.5, alpha=0.75, label=f"Chain {chain}")
        axes.set(ylabel=name.replace("_", " ").capitalize(), xmargin=0)
        rhat, ess = posterior.diagnostics.rhat.get(name), posterior.diagnostics.ess.get(name)
        if rhat is not None and ess is not None:
            axes.set_title(f"R-hat {rhat:.3f}, ESS {ess:,.0f}", loc="right", size=7, pad=2)
    panels[-1].set_xlabel("Sweep after burn-in")
    figure.align_ylabels()
    verdict = "converged" if network.converged else "have not converged"
    figure.suptitle(f"{OWN_LABELS[network.method]}: the chains {verdict}")
    legend = figure.legend(
        handles=panels[0].lines, loc="outside lower center", ncols=min(chains, 8)
    )
    for line in legend.get_lines():
        line.set(linewidth=1.5, alpha=1)
    if network.dataset.provenance.generated:
        mark_generated(figure)

    index = {
        "chain": np.repeat(np.arange(chains) + 1, len(shown)),
        "sweep": np.tile(sweeps, chains),
    }
    return figure, pd.DataFrame(index | {name: trace.ravel() for name, trace in traces.items()})
