"""Which phases each line carries, each load and unit needs, and each bus is given."""

from collections import defaultdict
from collections.abc import Iterable

import networkx as nx

from restoration.case.model import Case, Line, PhaseLoad, Regulator, Source, Storage
from restoration.network.zones import per_feeder

ALL = 0b111  # sets of phases are bit masks, with a lowest


def phase_mask(letters: str | None) -> int:
    return sum(1 << "abc".index(letter) for letter in letters) if letters else ALL


def phase_letters(mask: int) -> str:
    return "".join(letter for n, letter in enumerate("abc") if mask >> n & 1)


def passed(line: Line, live: int) -> int:
    """The phases that are live beyond a line. A delta winding needs all three."""
    if "delta" in (line.connection or ""):
        return ALL * (live == ALL)
    return live & phase_mask(line.phases)


def reached(root: str, live: int, feeds: Iterable[tuple[str, Line, str]]) -> dict[str, int]:
    """By bus, given each line between its near and its far bus, outwards."""
    found = {root: live}
    for near, line, far in feeds:
        found[far] = passed(line, found[near])
    return found


def reachable(sources: Iterable[tuple[str, int]], lines: Iterable[Line]) -> dict[str, int]:
    """By bus, every phase that some way along these lines brings from a source's bus and phases."""
    at: dict[str, list[tuple[Line, str]]] = defaultdict(list)
    for line in lines:
        at[line.from_bus].append((line, line.to_bus))
        at[line.to_bus].append((line, line.from_bus))
    found: dict[str, int] = defaultdict(int)
    todo = list(sources)
    while todo:
        bus, live = todo.pop()
        if live & ~found[bus]:
            found[bus] |= live
            todo += ((far, passed(line, found[bus])) for line, far in at[bus])
    return found


class Phasing:
    """A feeder's phases and the equipment on them, indexed."""

    def __init__(self, case: Case) -> None:
        self.at_bus = _normal_phases(case)
        self.loads: dict[str, list[PhaseLoad]] = defaultdict(list)
        for row in case.phase_loads:
            self.loads[row.bus].append(row)
        for bus in (bus for bus in case.buses if bus.id not in self.loads):
            if bus.p_kw or bus.q_kvar:
                own = bus.phases or phase_letters(self.at_bus[bus.id])
                self.loads[bus.id] = [
                    PhaseLoad(bus=bus.id, phases=own, p_kw=bus.p_kw, q_kvar=bus.q_kvar)
                ]
        self.needed = {
            bus: phase_mask("".join({p for row in rows for p in row.phases}))
            for bus, rows in self.loads.items()
        }
        self.regulators: dict[str, list[Regulator]] = defaultdict(list)  # by line
        self.regulated: dict[str, str] = {}  # by line, the bus
        self.boost: dict[str, float] = {}  # by line, the most that its regulators add, in pu
        for unit in case.regulators:
            self.regulators[unit.line].append(unit)
            self.regulated[unit.line] = unit.at or case.line[unit.line].to_bus
            most = (unit.tap_max_pu if unit.v_pu else unit.tap_pu) - 1
            self.boost[unit.line] = max(most, self.boost.get(unit.line, 0))
        self.kvar: dict[str, float] = defaultdict(float)  # by bus, the most that capacitors give
        for bank in case.capacitors:
            self.kvar[bank.bus] += max(0, bank.kvar) * bool(bank.closed or bank.control)

    def of_unit(self, unit: Source | Storage) -> int:
        if unit.phases or unit.kind == "substation":
            return phase_mask(unit.phases)
        return self.at_bus[unit.bus]

    def backwards(self, line: str, far: str) -> bool:
        """Whether the line has a regulator that is fed from its load side, if it feeds `far`."""
        return self.regulated.get(line, far) != far


phasing_of = per_feeder(Phasing)


def _normal_phases(case: Case) -> dict[str, int]:
    """Those that a substation gives each bus in the normal state, or else those of its lines."""
    wired = dict.fromkeys(case.bus, 0)
    graph: nx.Graph[str] = nx.empty_graph(case.bus)
    parted = {switch.line for switch in case.switches if not switch.closed}
    for line in case.lines:
        for end in (line.from_bus, line.to_bus):
            wired[end] |= phase_mask(line.phases)
        if line.id not in parted:
            graph.add_edge(line.from_bus, line.to_bus, line=line)
    fed: dict[str, int] = {}
    for source in (source for source in case.sources if source.kind == "substation"):
        feeds = ((a, graph[a][b]["line"], b) for a, b in nx.bfs_edges(graph, source.bus))
        fed |= reached(source.bus, phase_mask(source.phases), feeds)
    return {bus: fed.get(bus) or wired[bus] or ALL for bus in case.bus}
