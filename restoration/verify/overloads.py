"""Which limit keeps load off: for an order that would overload, and for load that stays dark."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import networkx as nx
import numpy as np
from networkx.utils import UnionFind

from restoration.case.cold_load import cold_buses
from restoration.case.knowledge import Physics
from restoration.case.model import Case
from restoration.case.phrases import some
from restoration.case.run import Plan, left_dark
from restoration.case.timeline import Step
from restoration.network.islands import find_islands
from restoration.network.phases import phase_letters, phasing_of, reached
from restoration.network.safety import unsafe_lines
from restoration.network.zones import Node, wiring, zones_of
from restoration.powerflow.ac_islands import Breach, LoadedIsland, find_breaches, solve_islands
from restoration.powerflow.limits import IslandFlow, loading_kva
from restoration.powerflow.linear import net_demand, power_flow
from restoration.verify.hazards import Hazard, island_of, lines_among


def overload(
    case: Case, steps: Sequence[Step], bus: str, physics: Physics, *, every_phase: bool = True
) -> Hazard | None:
    """The limit that the island of `bus` would break, in the last step, with no load shed.

    Without `every_phase`, other loads that lack a phase are left off.
    """
    *before, step = steps
    island, graph = island_of(case, step.open_switches, bus), wiring(case, step.open_switches)
    assert island.leader is not None
    lacking = dead_phase_loads(case, step, bus)
    if bus in lacking or (lacking and every_phase):
        path = nx.shortest_path(graph, ("bus", island.leader.bus), ("bus", next(iter(lacking))))
        return Hazard(f"leave bus {some(list(lacking))} with a dead phase", lines_among(path))
    whole = replace(step, served=tuple(sorted(island.buses - lacking.keys())))
    load = sum(net_demand(case, replace(whole, output={}), before).values())
    firm = island.substations + island.generators
    helping = (u.id for u in case.units if u.bus in island.buses and u not in firm)
    outputs = [out for name in helping if (out := step.output.get(name))]
    kw = sum(s.p_max_kw for s in firm) + sum(out.p_kw for out in outputs)
    kvar = sum(s.q_max_kvar or 0 for s in firm) + sum(out.q_kvar for out in outputs)
    everywhere = tuple(sorted(island.lines))
    for wanted, most, unit in ((load.real, kw, "kW"), (load.imag, kvar, "kvar")):
        if wanted > most:
            names = " and ".join(source.id for source in firm)
            return Hazard(
                f"overload {names}: {wanted:,.0f} {unit} of load on {most:,.0f} {unit}", everywhere
            )
    demand = net_demand(case, whole, before)
    flow = power_flow(case, step.open_switches, island.leader.bus, demand)
    loaded = LoadedIsland(island.leader, flow, demand, step)
    if (worst := _worst_breach(case, loaded, physics)) is None:
        if (surplus := -loaded.given.imag) <= 0:
            return None
        reason = f"send {surplus:,.0f} kvar back into {island.leader.id}, which cannot absorb any"
        return Hazard(reason, everywhere)
    if worst.kind == "unsolved":
        return Hazard(f"overload the feeder of {worst.id}: its voltage would collapse", everywhere)
    if worst.kind.startswith("source"):
        unit = worst.kind.split()[1]
        figures = f"{worst.ac:,.1f} {unit} with the losses, on {worst.limit:,g} {unit}"
        return Hazard(f"overload {worst.id}: {figures}", everywhere)
    far: Node = ("line" if worst.kind == "overload" else "bus", worst.id)
    if worst.kind == "overload":
        share = worst.ac / worst.limit
        reason = f"overload {worst.id}, to {share:.{int(share < 1.01)}%} of its rating"
    else:
        digits = 3 + (abs(worst.ac - worst.limit) < 1e-3)
        moves = "fall" if worst.kind == "low voltage" else "rise"
        reason = (
            f"overload the feeder: bus {worst.id} would {moves} to {worst.ac:.{digits}f} pu, "
            f"and the limit is {worst.limit:g}"
        )
    return Hazard(reason, lines_among(nx.shortest_path(graph, ("bus", island.leader.bus), far)))


def dead_phase_loads(case: Case, step: Step, bus: str) -> dict[str, str]:
    """In the island of `bus`, the loads that lack a phase, each with the phases that it lacks."""
    if not case.phased or (leader := island_of(case, step.open_switches, bus).leader) is None:
        return {}
    phasing, feeds = phasing_of(case), power_flow(case, step.open_switches, leader.bus, {}).feeds
    live = reached(leader.bus, phasing.of_unit(leader), feeds)
    lacking = ((name, phasing.needed.get(name, 0) & ~phases) for name, phases in live.items())
    return {name: phase_letters(phases) for name, phases in lacking if phases}


def _worst_breach(case: Case, island: LoadedIsland, physics: Physics) -> Breach | None:
    """Of the limits that the planners keep. A line is blamed before a voltage or a source."""
    flows = np.array([0, *map(loading_kva, island.lossless.flows.values())])
    tried: list[IslandFlow | None] = [IslandFlow(island.linear_voltages(case), flows, 0j)]
    if physics == "ac":
        tried = [*solve_islands(case, [island]), *tried * (not case.phased)]
    for flow in tried:
        if found := list(find_breaches(case, island, flow, strictly=True)):
            return max(found, key=lambda b: (b.kind == "overload", "voltage" in b.kind, b.excess))
    return None


def unservable_loads(case: Case, plan: Plan) -> Iterator[str]:
    """A sentence for each island that could reach load which the plan's last step leaves dark."""
    *before, last = plan.steps
    if (dark := left_dark(case, plan.steps)) is None:
        return
    cold = cold_buses(case, [each.served for each in before])
    step = replace(last, open_switches=_reaching_all(case, plan))
    unsafe = unsafe_lines(plan.knowledge, plan.visits, last.minute)
    for island in find_islands(case, step.open_switches):
        own = [bus for bus in dark.buses if bus in island.buses]
        if not (own and island.leader and island.radial and island.lines.isdisjoint(unsafe)):
            continue
        if found := overload(case, [*before, step], own[0], plan.knowledge.physics):
            here = left_dark(case, [replace(last, served=tuple(case.bus.keys() - own))])
            how = "picking it up cold" if cold.intersection(own) else "serving it"
            yield f"{here}: {how} would {found.reason}."


def _reaching_all(case: Case, plan: Plan) -> tuple[str, ...]:
    """The last step's open switches, less those that could join safe, dead sections to a source."""
    last, locked = plan.steps[-1], plan.knowledge.choices.locked
    unsafe = unsafe_lines(plan.knowledge, plan.visits, last.minute)
    islands = find_islands(case, last.open_switches)
    number = {zone: n for n, island in enumerate(islands) for zone in island.zones}
    safe = {n for n, each in enumerate(islands) if each.radial and each.lines.isdisjoint(unsafe)}
    joined: UnionFind[int] = UnionFind()
    joined.union(*(n for n in safe if islands[n].leader))
    opened = set(last.open_switches)
    for name in sorted(last.open_switches, key=lambda name: not case.switch[name].closed):
        a, b = (number[zone] for zone in zones_of(case).sides[name])
        if name not in locked and {a, b} <= safe and joined[a] != joined[b]:
            joined.union(a, b)
            opened.remove(name)
    return tuple(sorted(opened))
