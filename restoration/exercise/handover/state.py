"""A step of a plan as the control room sees it: what is closed, running and live."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from restoration.case.run import Step
from restoration.network.grid import Grid, bits, mask_of
from restoration.network.islands import active_buses


class State(NamedTuple):
    """Bit masks of switches, units and zones."""

    closed: int
    running: int  # with the substations that are on
    live: int
    kw: Mapping[int, int]  # set points. PV and an island's leader have none


def state_of(
    grid: Grid,
    step: Step,
    unsafe: Collection[str],
    lost: Collection[str],
    started: Collection[str] = (),
) -> State:
    """Generators that a person has `started` run even with no load."""
    closed = grid.closed_mask(step.open_switches)
    hot = grid.substations & ~grid.spread(grid.zone_mask(unsafe), closed & grid.manual)
    active = mask_of(grid.bus_zone[grid.bus_index[bus]] for bus in active_buses(grid.case, step))
    running = mask_of(u for u, unit in enumerate(grid.units) if unit.id in started)
    kw = dict[int, int]()
    for zones, _ in grid.islands(hot | active, closed):
        units = [u for u in grid.units_in(zones) if grid.units[u].id not in lost]
        outputs = {u: out for u in units if (out := step.output.get(grid.units[u].id))}
        giving = [u for u, out in outputs.items() if abs(out.p_kw) + abs(out.q_kvar) > 1e-6]
        # An idle generator still runs if nothing else can hold the island's voltage.
        leaders = [u for u in units if grid.unit_kind[u] == "substation"]
        leaders += [u for u in giving + units if grid.unit_kind[u] == "generator"]
        running |= mask_of(leaders[:1] + giving)
        followers = (u for u in giving if u not in leaders[:1] and grid.unit_kind[u] != "pv")
        kw |= {u: round(outputs[u].p_kw) for u in followers}
    return State(closed, running, live_zones(grid, running, closed), kw)


def live_zones(grid: Grid, running: int, closed: int) -> int:
    firm = (u for u in bits(running) if grid.unit_kind[u] in ("substation", "generator"))
    return grid.spread(mask_of(grid.unit_zone[unit] for unit in firm), closed)
