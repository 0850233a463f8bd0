"""How a fit is named where several are compared."""

from collections.abc import Mapping

from phylobcg.network.result import Network
from phylobcg.render.style import METHOD_LABELS, OWN_LABELS


def selection_rule(network: Network) -> str:
    """Name the rule that decided the network's edges."""
    if network.graph is None:
        return f"FDR {network.settings.fdr:g}"
    return f"StARS {network.settings.stars_threshold:g}"


def titled(networks: Mapping[str, Network], is_study: bool = True) -> dict[str, Network]:
    """Key the networks by method and selection rule, and by label too where those are the same."""
    labels = METHOD_LABELS if is_study else OWN_LABELS
    titles = [f"{labels[n.method]}, {selection_rule(n)}" for n in networks.values()]
    return {
        title if titles.count(title) == 1 else f"{label} ({title})": network
        for title, (label, network) in zip(titles, networks.items(), strict=True)
    }
