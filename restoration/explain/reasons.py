"""Why a load is dark, a switch open or a crew idle, and until when. Each answer is sentences,
and none if there is nothing to explain."""

import math
from collections.abc import Iterable

import networkx as nx

from restoration.case.model import Crew
from restoration.case.phrases import some
from restoration.exercise.customers import dark_buses
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.status.crews import awaited_repairs, crew_statuses
from restoration.exercise.text.wording import job_text
from restoration.explain.plan_step import PlanStep
from restoration.network.safety import mends
from restoration.verify.overloads import dead_phase_loads


def why_dark(snapshot: Snapshot, bus: str, minute: float) -> list[str]:
    at = PlanStep(snapshot, minute)
    if bus not in dark_buses(at.case, at.step):
        return []
    zone = at.zones.of_bus[bus]
    if at.supply[zone]:
        said = [_shed(at, bus)]
    elif at.dangers(zone):
        said = [_in_danger(at, zone)]
    else:
        said = [*_normal_supply(at, bus), _other_supply(at, bus)]
    back = next((step.minute for step in at.later if bus in step.served), None)
    return [*said, _no_time(at) if back is None else f"It is back on at {at.clock(back)}."]


def why_open(snapshot: Snapshot, name: str, minute: float) -> list[str]:
    at = PlanStep(snapshot, minute)
    if name not in at.opened:
        return []
    if name in at.stuck:
        return ["It is stuck open. It stays so until you say that it moves again."]
    if at.locked.get(name) is False:
        return ["You have locked it open. It stays so until you unlock it."]
    closes = next((step.minute for step in at.later if name not in step.open_switches), None)
    if visit := at.next_visit(name, "close"):
        until = f"{visit.crew} closes it at {at.clock(visit.end)}."
    elif closes is not None:
        until = f"It closes at {at.clock(closes)}."
    elif not at.case.switch[name].closed:
        until = "It is normally open, and the plan leaves it so."
    elif snapshot.finished or not snapshot.reported.unchecked:
        until = "It stays open until the return to normal."
    else:
        until = "It stays open for the rest of this plan. The next report may change that."
    return [_kept_open(at, name), until]


def why_idle(snapshot: Snapshot, crew: str, minute: float) -> list[str]:
    status = {each.crew.id: each for each in crew_statuses(snapshot, minute)}[crew]
    at, job = PlanStep(snapshot, minute), status.current
    if crew in at.known.choices.out_of_service:
        return ["It is out of service."]
    if job and job.arrive <= minute < job.start:
        lines = awaited_repairs(snapshot, job)
        wait = (
            f"{some(lines, 2)} {'are' if lines[1:] else 'is'} repaired"
            if lines
            else "that is safe: beside a live line, not before the step ends"
        )
        return [f"It cannot {job_text(job)} until {wait}.", f"It starts at {at.clock(job.start)}."]
    if job and job.standby:
        return [
            _no_job(at, status.crew, minute),
            "It goes to be ready for faults that are likely to be found.",
        ]
    if job:
        return []
    if (until := at.known.choices.delays.get(crew, 0)) > minute:
        return [f"You have delayed it until {at.clock(until)}."]
    said = [_no_job(at, status.crew, minute)]
    if status.later:
        said.append(f"It sets out at {at.clock(status.later[0].depart)}.")
    elif unchecked := snapshot.reported.unchecked:
        first = min(unchecked, key=lambda line: (snapshot.report_minutes.get(line, math.inf), line))
        said.append(f"The next report may bring it work ({at.report_due([first])}).")
    elif snapshot.status == "settled":
        said.append("It has no more jobs before the return to normal.")
    return said


def _no_time(at: PlanStep) -> str:
    if at.snapshot.status != "settled":
        return "The new plan will give a time."
    if unchecked := at.snapshot.reported.unchecked:
        return f"It has no firm time while lines are unchecked ({at.report_due(unchecked)})."
    return "No plan was found that brings it back."


def _shed(at: PlanStep, bus: str) -> str:
    if phases := dead_phase_loads(at.case, at.step, bus).get(bus):
        needed = " and ".join(phases)
        return f"Its line is live, but its load needs phase {needed}, which this supply lacks."
    if limit := at.limit_if_closed((), bus):
        return f"Its line is live, but its load is shed: serving every load there would {limit}."
    return "Its line is live, but its load is shed: it would soon be dropped, or use up storage."


def _in_danger(at: PlanStep, zone: int) -> str:
    dangers = at.dangers(zone)
    if own := [line for line in dangers if at.zones.of_line[line] == zone]:
        return f"No switch parts it from {at.danger_text(own)}."
    between = at.switches_along(nx.shortest_path(at.closed, zone, at.zones.of_line[dangers[0]]))
    joined = f"It is joined to {at.danger_text(dangers)}"
    if visit := next(filter(None, (at.next_visit(name, "open") for name in between)), None):
        return f"{joined}, until {visit.crew} opens {visit.target} at {at.clock(visit.end)}."
    if not (free := [name for name in between if name not in at.locked]):
        return f"{joined}, through {some(between, 2)}, {at.why_fixed(between[0])} closed."
    return f"{joined}. Only a crew could open {some(free, 2)}, and the plan sends none."


def _normal_supply(at: PlanStep, bus: str) -> list[str]:
    """The first thing in the way, going up to the source."""
    trees, case = at.snapshot.loaded.trees, at.snapshot.case
    locked = {case.switch[name].line: name for name, closed in at.locked.items() if not closed}
    while bus in trees.parent:
        line, bus = trees.line_to[bus], trees.parent[bus]
        if line in locked:
            return [
                f"Its normal supply is cut by {locked[line]}, {at.why_fixed(locked[line])} open."
            ]
        if dangers := at.dangers(at.zones.of_line[line]) or at.dangers(at.zones.of_bus[bus]):
            return [f"Its normal supply is cut by {at.danger_text(dangers)}."]
    lost = [s.id for s in case.sources if s.bus == bus and s.id in at.known.choices.lost]
    return [f"Its normal source, {lost[0]}, is lost."] if lost else []


def _other_supply(at: PlanStep, bus: str) -> str:
    """By the nearest live zone or idle generator that safe sections lead to."""
    safe = nx.subgraph_view(
        at.graph,
        filter_node=lambda zone: not at.dangers(zone),
        filter_edge=lambda a, b: at.locked.get(at.graph[a][b]["switch"], True),
    )
    firm = {at.zones.of_bus[s.bus]: s.id for s in at.case.sources if s.kind != "pv"}
    ways = nx.single_source_shortest_path(safe, at.zones.of_bus[bus])
    if (zone := next((z for z in ways if at.supply[z] or z in firm), None)) is None:
        return "No healthy line leads to it from any other source."
    source, along = at.supply[zone] or firm[zone], at.switches_along(ways[zone])
    closing = [name for name in along if name in at.opened]
    feeding = f"Feeding it from {source}{f' through {some(closing, 2)}' * bool(closing)}"
    if limit := at.limit_if_closed(along, bus):
        return f"{feeding} would {limit}."
    return f"{feeding} {_what_it_waits_for(at, closing)}."


def _what_it_waits_for(at: PlanStep, closing: list[str]) -> str:
    if tripped := [name for name in closing if name in at.known.trips.values()]:
        return f"must wait a step, since {tripped[0]} has just tripped"
    for name in (name for name in closing if name not in at.remote):
        if visit := at.next_visit(name, "close"):
            return f"waits for {visit.crew}, who closes {name} at {at.clock(visit.end)}"
        return f"needs a crew at {name}, and the plan sends none"
    if at.snapshot.status != "settled":
        return "waits for the new plan"
    return "is possible, but the plan finds the gain too brief for the switching"


def _kept_open(at: PlanStep, name: str) -> str:
    sides = at.zones.sides[name]
    if faults := [line for line, breaker in at.known.trips.items() if breaker == name]:
        return f"It has just tripped, on {at.danger_text(faults)}."
    if dangers := sorted({*at.dangers(sides[0]), *at.dangers(sides[1])}):
        return f"It isolates {at.danger_text(dangers)}."
    one, other = (at.supply[zone] for zone in sides)
    if one and other:
        return _between_live(at, name, one, other)
    if not (one or other):
        return "Both its sides are dead, so closing it would restore nobody."
    live = at.zones.zones[sides[0] if one else sides[1]]
    switch = at.case.switch[name]
    ends = at.case.line[switch.line].from_bus, at.case.line[switch.line].to_bus
    bus = next(iter(sorted(live.buses)), next(end for end in ends if end != switch.at))
    if limit := at.limit_if_closed([name], bus):
        return f"Closing it would {limit}."
    dead = sides[1] if one else sides[0]
    if not any(at.case.bus[each].p_kw for each in at.zones.zones[dead].buses):
        return f"No load lies just beyond it.{_fed_instead(at, name, at.graph[dead])}"
    return f"Feeding what lies beyond it {_what_it_waits_for(at, [name])}."


def _between_live(at: PlanStep, name: str, one: str, other: str) -> str:
    instead = _fed_instead(at, name, at.zones.sides[name])
    if one == other:
        return f"Both its sides are live from {one}, so closing it would make a loop.{instead}"
    both = f"Its sides are live from {one} and {other}"
    if all(s.kind == "substation" for s in at.case.sources if s.id in (one, other)):
        return f"{both}, and closing it would join two substations.{instead}"
    return f"{both}. Joining a running microgrid would first interrupt its customers."


def _fed_instead(at: PlanStep, name: str, zones: Iterable[int]) -> str:
    """For a switch that is normally closed: the ties on the way from these zones to a source."""
    source_zone = {source.id: at.zones.of_bus[source.bus] for source in at.case.sources}
    ways = (nx.shortest_path(at.closed, z, source_zone[s]) for z in zones if (s := at.supply[z]))
    along = {switch for way in ways for switch in at.switches_along(way)}
    ties = sorted(switch for switch in along if not at.case.switch[switch].closed)
    if not (ties and at.case.switch[name].closed):
        return ""
    return f" Supply comes round through {some(ties, 3)} instead."


def _no_job(at: PlanStep, crew: Crew, minute: float) -> str:
    if at.snapshot.status != "settled":
        return "It waits for the new plan."
    visits, damage = at.snapshot.plan.visits, at.known.damage.values()
    repairs = {d.line: next((v for v in visits if mends(v, d)), None) for d in damage}
    if not (left := {line: v for line, v in repairs.items() if v is None or v.end > minute}):
        return "No known fault is left to repair."
    waiting = [line for line, visit in left.items() if visit is None or visit.start > minute]
    if not waiting:
        return f"Every known fault has a crew at work on it: {some(list(left), 3)}."
    line = waiting[0]
    if at.case.space(at.known.damage[line].needs) > crew.capacity:
        return f"Its truck cannot carry what {line} needs."
    if pinned := at.known.choices.pins.get(line):
        return f"You have pinned {line} to {pinned}."
    taken = [f"{visit.crew} takes {line}" for line in waiting if (visit := left[line])]
    return f"Other crews have every known fault ({some(taken, 2)}), and no switching would help."
