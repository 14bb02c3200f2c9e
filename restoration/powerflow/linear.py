"""Linearized DistFlow on a finished step, by a plain tree sweep."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from restoration.case.cold_load import cold_buses
from restoration.case.model import Case, Line
from restoration.case.timeline import Step
from restoration.network.islands import leading_source
from restoration.network.phases import phasing_of
from restoration.network.zones import per_feeder


@dataclass(frozen=True)
class PowerFlow:
    mismatch: complex  # demand less output, in kVA
    flows: dict[str, complex]  # by line, away from the root
    drops: dict[str, float]  # by bus, in pu below the root
    feeds: list[tuple[str, Line, str]]  # each line between its near and far bus, outwards


def net_demand(case: Case, step: Step, before: Sequence[Step] = ()) -> dict[str, complex]:
    """Load served less output, by bus. `before` is every earlier step, to tell which are cold."""
    factors, cold = case.factors(step.minute), cold_buses(case, [s.served for s in before])
    demand = {}
    for bus in map(case.bus.__getitem__, step.served):
        pickup = case.settings.cold_load_factor if bus.id in cold else 1
        demand[bus.id] = complex(bus.p_kw, bus.q_kvar) * factors[bus.profile] * pickup
    for unit in case.units:
        if output := step.output.get(unit.id):
            demand[unit.bus] = demand.get(unit.bus, 0) - complex(output.p_kw, output.q_kvar)
    return demand


def power_flow(
    case: Case, open_switches: Collection[str], root: str, demand: Mapping[str, complex]
) -> PowerFlow:
    """Flows and drops in the island of bus `root`, which must be radial."""
    leaving, parted = _leaving(case), {case.switch[name].line for name in open_switches}
    carried, buses, feeds = {root: demand.get(root, 0j)}, [root], []
    for near in buses:
        for line, far in leaving[near]:
            if far not in carried and line.id not in parted:
                carried[far] = demand.get(far, 0j)
                buses.append(far)
                feeds.append((near, line, far))
    for near, _, far in reversed(feeds):
        carried[near] += carried[far]
    if case.phased:
        return _credited(case, root, carried, feeds)
    drops, per_unit = {root: 0.0}, 1 / (1000 * case.settings.base_kv**2)
    for near, line, far in feeds:
        flow = carried[far]
        drops[far] = drops[near] + (line.r_ohm * flow.real + line.x_ohm * flow.imag) * per_unit
    return PowerFlow(carried[root], {line.id: carried[far] for _, line, far in feeds}, drops, feeds)


def _credited(
    case: Case, root: str, carried: dict[str, complex], feeds: list[tuple[str, Line, str]]
) -> PowerFlow:
    """Regulators boost up to the limit. Capacitors raise voltage with all their kvar, and relieve
    a line of no more than it carries."""
    phasing, per_unit = phasing_of(case), 1 / (1000 * case.settings.base_kv**2)
    banks = {bus: phasing.kvar.get(bus, 0.0) for bus in carried}
    for near, _, far in reversed(feeds):
        banks[near] += banks[far]
    net = {bus: kva - 1j * min(max(kva.imag, 0), banks[bus]) for bus, kva in carried.items()}
    lifted = {bus: kva - 1j * banks[bus] for bus, kva in carried.items()}
    leader, v_max = (
        leading_source(u for u in case.sources if u.bus == root),
        case.planning_voltages[1],
    )
    assert leader
    room = v_max - leader.v_pu if leader.kind == "substation" else 0
    own = complex(leader.r_ohm or 0, leader.x_ohm or 0)
    drops = {root: (own.conjugate() * lifted[root]).real * per_unit}
    for near, line, far in feeds:
        ratio = (line.ratio or 1) ** (1 if far == line.to_bus else -1)
        along = (line.balanced_ohms.conjugate() * lifted[far]).real * per_unit
        drop = drops[near] + along + 1 - ratio
        if phasing.regulated.get(line.id) == far:
            drop -= min(max(drop + room, 0), phasing.boost[line.id])
        drops[far] = drop
    return PowerFlow(carried[root], {line.id: net[far] for _, line, far in feeds}, drops, feeds)


@per_feeder
def _leaving(case: Case) -> dict[str, list[tuple[Line, str]]]:
    """Each bus's lines, with the bus beyond each."""
    leaving: dict[str, list[tuple[Line, str]]] = {bus.id: [] for bus in case.buses}
    for line in case.lines:
        leaving[line.from_bus].append((line, line.to_bus))
        leaving[line.to_bus].append((line, line.from_bus))
    return leaving
