"""The order of samples and taxa. A sweep follows it, so a seed's draws depend on it."""

from collections.abc import Iterable

from natsort import natsorted, ns


def in_order(names: Iterable[str]) -> list[str]:
    """Sort names with OTU2 before OTU10. The order in which they came never decides a tie."""
    return natsorted(names, alg=ns.PRESORT)
