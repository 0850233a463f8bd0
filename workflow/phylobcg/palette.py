"""Colours that figures and the report share, all safe for colour-blind readers."""

POSITIVE = "#0072B2"
NEGATIVE = "#D55E00"
NEUTRAL = "#999999"
# From Paul Tol's muted scheme, which keeps clear of the two colours for signs.
COMMUNITIES = ("#332288", "#DDCC77", "#117733", "#CC6677", "#88CCEE", "#882255", "#44AA99")
CHAINS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000")


def community_colour(community: int) -> str:
    """White for a stand-alone taxon, and one grey for all but the largest communities."""
    if community == 0:
        return "#FFFFFF"
    return COMMUNITIES[community - 1] if community <= len(COMMUNITIES) else NEUTRAL
