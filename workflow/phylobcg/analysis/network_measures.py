"""The measures of the selected network that nodes.tsv and summary.json report."""

from dataclasses import dataclass, field

from phylobcg.analysis.graph import topology
from phylobcg.analysis.graph.adjacency import Adjacency
from phylobcg.analysis.graph.communities import communities, community_algorithm
from phylobcg.arrays import Floats, Integers


@dataclass(frozen=True, eq=False)
class NetworkMeasures:
    """Arrays have a value for each taxon. A measure that is undefined is NaN."""

    community_algorithm: str
    community: Integers = field(repr=False)
    betweenness: Floats = field(repr=False)
    zi: Floats = field(repr=False)
    """The degree within the taxon's community, as a z-score."""
    pi: Floats = field(repr=False)
    """The participation coefficient: how evenly the taxon's edges spread over communities."""
    local_clustering: Floats = field(repr=False)
    global_clustering: float
    modularity: float


def measure_network(adjacency: Adjacency) -> NetworkMeasures:
    community = communities(adjacency)
    zi, pi = topology.community_roles(adjacency, community)
    return NetworkMeasures(
        community_algorithm=community_algorithm(adjacency),
        community=community,
        betweenness=topology.betweenness(adjacency),
        zi=zi,
        pi=pi,
        local_clustering=topology.local_clustering(adjacency),
        global_clustering=topology.global_clustering(adjacency),
        modularity=topology.modularity(adjacency, community),
    )
