"""What the summary, the page and the command tell the user to try next."""

from phylobcg.analysis.evidence import has_few_edges
from phylobcg.network.result import Network
from phylobcg.render.associations import cooccurrence_of

_SMALL_RANKS = (None, "species", "genus")
_STRONGEST_PROMISE = 0.75
"""Above this the approximation fails: with so few samples, even that edge is often missed."""


def what_could_show(least: float) -> str:
    """A sentence on `evidence.detectable_edge`."""
    if least > _STRONGEST_PROMISE:
        return f"These samples could well miss even a partial correlation of {_STRONGEST_PROMISE}."
    return f"These samples could reliably show a partial correlation from about {least:.2f}."


def evidence_advice(network: Network) -> list[str]:
    """What would help a fit that has few edges. Only what applies to this one."""
    if not has_few_edges(network):
        return []
    dataset, advice = network.dataset, []
    if cooccurrence_of(dataset).selected(network.settings.fdr).any():
        advice.append("Read the co-occurring pairs, a weaker claim that fewer samples support.")
    if network.settings.abilities.references and not network.references:
        advice.append("Give --reference the edges of another study of this habitat.")
    if dataset.lineages and dataset.provenance.options.get("rank") in _SMALL_RANKS:
        advice.append("Sum to a higher --rank, which leaves fewer pairs and fewer zeros.")
    else:
        advice.append("Keep fewer taxa with --max-taxa, which leaves fewer pairs and fewer zeros.")
    return advice


def convergence_advice(network: Network) -> str:
    """What to do about chains that have not converged."""
    capped = network.details.get("max_draws") is not None
    longer = f"Run longer chains with {'--max-draws' if capped else '--draws'}"
    if network.settings.chains < 2:
        longer += " and several of them with --chains"
    if network.settings.abilities.converges and not capped:
        return "Leave out --draws, and the chains run until they converge."
    if network.settings.abilities.converges:
        return f"{longer}, or fit fewer taxa with --max-taxa."
    return f"{longer}, or use --method adaptive, which samples until it converges."
