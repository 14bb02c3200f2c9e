"""A colour for each live island, such that no two neighbours share one."""

from collections.abc import Mapping, Sequence

import networkx as nx

from restoration.network.zones import Zones

COLOURS = 8  # --island-0 to --island-7 in assets/css/theme.css


def island_colours(
    zones: Zones, supply: Sequence[int], before: Mapping[int, int]
) -> dict[int, int]:
    """By leader, given each zone's leader or -1. An island keeps its colour from `before` unless
    a neighbour has it, and a new one takes the colour that is least in use."""
    graph: nx.Graph[int] = nx.empty_graph(sorted(set(supply)))
    graph.add_edges_from((supply[a], supply[b]) for a, b in zones.sides.values())
    graph.remove_nodes_from([-1])
    colours: dict[int, int] = {}
    # Those with most neighbours choose first, while they still can.
    for leader in sorted(graph, key=lambda n: (len(graph[n]) < COLOURS, n not in before, n)):
        near = [colours.get(other) for other in graph[leader]]
        used = list(colours.values())
        colours[leader] = min(
            (near.count(c), c != before.get(leader), used.count(c), (c - leader) % COLOURS, c)
            for c in range(COLOURS)
        )[-1]
    return colours
