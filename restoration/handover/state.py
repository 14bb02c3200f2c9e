"""A step of a plan as the control room sees it: what is closed, running and live."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from restoration.case.run import Step
from restoration.network.islands import active_buses
from restoration.network.zone_graph import ZoneGraph, bits, mask_of


class SwitchingState(NamedTuple):
    """What is closed, running and live, as bit masks of switches, units and zones."""

    closed: int
    running: int  # with the substations that are on
    live: int
    kw: Mapping[int, int]  # set points. PV and an island's leader have none


def state_of(
    grid: ZoneGraph,
    step: Step,
    unsafe: Collection[str],
    lost: Collection[str],
    started: Collection[str] = (),
) -> SwitchingState:
    """Generators that a person has `started` run even with no load."""
    closed = grid.closed_mask(step.open_switches)
    fed = (
        u for u, unit in enumerate(grid.units) if unit.kind == "substation" and unit.id not in lost
    )
    hot = mask_of(grid.unit_zone[u] for u in fed) & ~grid.spread(
        grid.zone_mask(unsafe), closed & grid.manual
    )
    active = mask_of(grid.bus_zone[grid.bus_index[bus]] for bus in active_buses(grid.case, step))
    running = mask_of(u for u, unit in enumerate(grid.units) if unit.id in started)
    kw = dict[int, int]()
    for zones, _ in grid.islands(hot | active, closed):
        units = [u for u in grid.units_in(zones) if grid.units[u].id not in lost]
        outputs = {u: out for u in units if (out := step.output.get(grid.units[u].id))}
        giving = [u for u, out in outputs.items() if abs(out.p_kw) + abs(out.q_kvar) > 1e-6]
        # The leader holds the island's voltage, so it runs even if it gives nothing.
        leader = grid.leader(units)
        running |= mask_of(giving if leader is None else [leader, *giving])
        followers = (u for u in giving if u != leader and grid.unit_kind[u] != "pv")
        kw |= {u: round(outputs[u].p_kw) for u in followers}
    return SwitchingState(closed, running, live_zones(grid, running, closed), kw)


def live_zones(grid: ZoneGraph, running: int, closed: int) -> int:
    firm = (u for u in bits(running) if grid.unit_kind[u] in ("substation", "generator"))
    return grid.spread(mask_of(grid.unit_zone[unit] for unit in firm), closed)
