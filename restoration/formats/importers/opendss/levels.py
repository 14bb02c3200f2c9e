"""Each bus's voltage level, and the phase that each of its nodes is on."""

import math
from collections import defaultdict
from collections.abc import Mapping

import networkx as nx

from restoration.formats.importers.opendss.elements import SERIES, DssElement

SAME_LEVEL = 1.2  # a script's voltage base may be so many times off the transformers' rating
PHASE_NODES = (1, 2, 3)


def across_phases(element: DssElement, terminal: int = 0) -> bool:
    """Whether a single-phase element stands between two phases."""
    nodes = element.nodes[terminal]
    return element.phases == 1 and len({*nodes[:2]} & {*PHASE_NODES}) == 2


def rated_kv(element: DssElement, kv: float, terminal: int = 0) -> float:
    """Line to line, from a rating that for one phase is across the element itself."""
    return kv * math.sqrt(3) if element.phases == 1 and not across_phases(element, terminal) else kv


class Levels:
    def __init__(self, elements: list[DssElement], bases: Mapping[str, float]) -> None:
        """`bases` are the script's, line to line, where it has any."""
        sources = [each for each in elements if each.kind == "vsource" and each.in_service]
        series = [each for each in elements if each.kind in SERIES and not each.shunt]
        series.sort(key=lambda each: not each.in_service)
        self.kv: dict[str, float] = {}
        self.corrected: list[str] = []  # the buses whose base the script had wrong
        self._find_levels(sources, series, bases)
        graph: nx.Graph[tuple[str, int]] = nx.Graph()
        for each in (each for each in series if each.in_service):
            for k in range(
                each.phases if each.kind in ("transformer", "autotrans") else len(each.nodes[0])
            ):
                ends = [(bus, nodes[k]) for bus, nodes in zip(each.buses, each.nodes, strict=True)]
                nx.add_star(graph, [end for end in ends if end[1] in PHASE_NODES])
        self._letters: dict[tuple[str, int], str] = {}
        for root in ((each.buses[0], node) for each in sources for node in PHASE_NODES):
            if root in graph and root not in self._letters:
                self._letters |= dict.fromkeys(
                    nx.node_connected_component(graph, root), "abc"[root[1] - 1]
                )

    def letters(self, bus: str, nodes: list[int]) -> str:
        """A lateral may number its nodes from 1, whichever phases it taps."""
        return "".join(self._letters.get((bus, n), "abc"[n - 1]) for n in nodes if n in PHASE_NODES)

    def _find_levels(
        self, sources: list[DssElement], series: list[DssElement], bases: Mapping[str, float]
    ) -> None:
        at = defaultdict(list)
        for each in series:
            for bus in each.buses:
                at[bus].append(each)
        todo = [(each.buses[0], rated_kv(each, each["basekv"])) for each in sources]
        for bus, expected in todo:
            if bus in self.kv:
                continue
            base = bases.get(bus, 0)
            fits = expected / SAME_LEVEL < base < expected * SAME_LEVEL
            self.kv[bus] = base if fits else expected
            self.corrected += [bus] * (bool(base) and not fits)
            for each in at[bus]:
                levels = [self.kv[bus]] * len(each.buses)
                if "kvs" in each.values:
                    levels = [rated_kv(each, kv, n) for n, kv in enumerate(each.numbers("kvs"))]
                    own = levels[each.buses.index(bus)]
                    levels = [self.kv[bus] if kv == own else kv for kv in levels]
                todo += zip(each.buses, levels, strict=True)
