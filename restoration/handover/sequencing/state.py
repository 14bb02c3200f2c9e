"""The network as the control room sees it: what is closed, running, shed and set."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from restoration.case.timeline import Step
from restoration.exercise.customers import dark_buses
from restoration.network.islands import active_buses
from restoration.network.zone_graph import ZoneGraph, bits, mask_of

# By unit, in kW + j kvar. A solar plant with none gives all that it can, and a leader's is idle.
SetPoints = Mapping[int, complex]
CURTAILED_KW = 0.5


class SwitchingState(NamedTuple):
    """Switches and units are bit masks."""

    closed: int
    running: int  # with the substations that are on
    shed: frozenset[str]
    set_points: SetPoints


def state_of(
    grid: ZoneGraph, step: Step, unsafe: Collection[str], lost: Collection[str]
) -> SwitchingState:
    closed = grid.closed_mask(step.open_switches)
    fed = (
        u for u, unit in enumerate(grid.units) if unit.kind == "substation" and unit.id not in lost
    )
    hot = mask_of(grid.unit_zone[u] for u in fed) & ~grid.spread(grid.zone_mask(unsafe), closed)
    active = mask_of(grid.bus_zone[grid.bus_index[bus]] for bus in active_buses(grid.case, step))
    running, points = 0, dict[int, complex]()
    for zones, _ in grid.islands(hot | active, closed):
        units = [u for u in grid.units_in(zones) if grid.units[u].id not in lost]
        outputs = {u: out for u in units if (out := step.output.get(grid.units[u].id))}
        giving = [u for u, out in outputs.items() if abs(out.p_kw) + abs(out.q_kvar) > 1e-6]
        # The leader holds the island's voltage, so it runs even if it gives nothing.
        leader = grid.leader(units)
        running |= mask_of(giving if leader is None else [leader, *giving])
        points |= {u: complex(outputs[u].p_kw, outputs[u].q_kvar) for u in giving}
    for u, source in enumerate(grid.case.sources):
        if source.kind == "pv" and u in points:
            most = source.p_max_kw * grid.case.factor(source.profile, step.minute)
            if points[u].real > most - CURTAILED_KW:
                del points[u]
    shed = loads_in(grid, live_zones(grid, running, closed), dark_buses(grid.case, step))
    return SwitchingState(closed, running, shed, points)


def live_zones(grid: ZoneGraph, running: int, closed: int) -> int:
    firm = (u for u in bits(running) if grid.unit_kind[u] in ("substation", "generator"))
    return grid.spread(mask_of(grid.unit_zone[unit] for unit in firm), closed)


def loads_in(grid: ZoneGraph, zones: int, buses: Collection[str]) -> frozenset[str]:
    """Those of the buses that are in these zones."""
    return frozenset(bus for bus in buses if zones >> grid.bus_zone[grid.bus_index[bus]] & 1)


def leaders(grid: ZoneGraph, state: SwitchingState, zones: int = -1) -> dict[int, int]:
    """The live islands that touch these zones: each one's leader, and its zones."""
    found = {}
    seeds = zones & live_zones(grid, state.running, state.closed)
    for island, _ in grid.islands(seeds, state.closed):
        leader = grid.leader(u for u in grid.units_in(island) if state.running >> u & 1)
        assert leader is not None
        found[leader] = island
    return found
