"""One step of the plan, with what stands in the way of supply there."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cached_property

import networkx as nx

from restoration.case.choices import in_service, without_units
from restoration.case.phrases import count, some
from restoration.case.run import step_at
from restoration.case.timeline import Output, Step, Visit
from restoration.exercise.snapshot import Snapshot
from restoration.network.islands import Island, find_islands
from restoration.network.safety import mends
from restoration.verify.hazards import island_of
from restoration.verify.overloads import overload

FAULTS_NAMED = 2


class PlanStep:
    """A section is what stays joined however the remote switches that are free to move stand."""

    def __init__(self, snapshot: Snapshot, minute: float) -> None:
        length, steps = snapshot.case.settings.step_minutes, snapshot.plan.steps
        self.snapshot, self.clock = snapshot, snapshot.case.settings.clock
        self.step = step = step_at(steps, int(minute // length) * length)
        self.later = [each for each in steps if each.minute > step.minute]
        self.known = snapshot.known_at(step.minute)
        self.stuck = self.known.choices.stuck
        self.locked = {**self.known.choices.locked, **self.stuck}  # the planner can move neither
        self.case = without_units(snapshot.case, self.known.choices.lost)
        self.zones, self.supply = snapshot.loaded.zones, snapshot.supply(step)
        self.unsafe, self.opened = snapshot.unsafe(step.minute), set(step.open_switches)
        self.remote = self.case.remote_switches
        free = {name for name in self.remote if not self.locked.get(name)}
        self._dangers = {
            zone: sorted(section.lines & self.unsafe)
            for section in find_islands(self.case, self.opened | free)
            for zone in section.zones
        }

    def why_fixed(self, switch: str) -> str:
        """To be followed by "open" or "closed"."""
        return "which is stuck" if switch in self.stuck else "which you have locked"

    def dangers(self, zone: int) -> list[str]:
        """The faulted and unchecked lines in this zone's section."""
        return self._dangers[zone]

    @cached_property
    def graph(self) -> "nx.Graph[int]":
        """Zones, joined by each `switch`. Of two between the same zones, a closed one counts."""
        graph: nx.Graph[int] = nx.empty_graph(len(self.zones.zones))
        for name in sorted(self.zones.sides, key=lambda name: name not in self.opened):
            graph.add_edge(*self.zones.sides[name], switch=name)
        return graph

    @cached_property
    def closed(self) -> "nx.Graph[int]":
        gaps = [(a, b) for a, b in self.graph.edges if self.graph[a][b]["switch"] in self.opened]
        return nx.restricted_view(self.graph, [], gaps)

    def switches_along(self, zones: list[int]) -> list[str]:
        return [self.graph[a][b]["switch"] for a, b in nx.utils.pairwise(zones)]

    def next_visit(self, target: str, action: str) -> Visit | None:
        own = (v for v in self.snapshot.plan.visits if (v.target, v.action) == (target, action))
        return next((visit for visit in own if visit.end > self.step.minute), None)

    def danger_text(self, lines: Collection[str]) -> str:
        """Names the faults and the unchecked lines, and says when each is dealt with."""
        faults = [line for line in lines if line in self.known.damage]
        said = [f"the fault on {line} ({self._repair(line)})" for line in faults[:FAULTS_NAMED]]
        if more := len(faults[FAULTS_NAMED:]):
            said.append(f"{count(more, 'more fault')}")
        if unchecked := [line for line in lines if line not in self.known.damage]:
            which = f"unchecked {'lines' if unchecked[1:] else 'line'} {some(unchecked, 2)}"
            said.append(f"{which} ({self.report_due(unchecked)})")
        return " and ".join(said)

    def report_due(self, lines: Iterable[str]) -> str:
        """When the last of these unchecked lines is heard of."""
        known, due = self.snapshot.reported, self.snapshot.report_minutes
        if not (waiting := known.unchecked.intersection(lines)):
            heard = max(known.checked.get(line, known.minute) for line in lines)
            return f"reported at {self.clock(heard)}"
        if not due.keys() >= waiting:
            return "no team is on its way yet"
        last = max(sorted(waiting), key=due.__getitem__)
        if not known.scripted and (known.patrols == "scripted" or due[last] <= known.minute):
            return "waiting for your report"
        teams = (f"team {i.assessor}" for i in self.snapshot.plan.inspections if i.line == last)
        areas = (f"patrol {patrol.id}" for patrol in self.case.patrols if last in patrol.lines)
        return f"{next(teams, None) or next(areas)} reports at {self.clock(due[last])}"

    def limit_if_closed(self, switches: Collection[str], bus: str) -> str:
        """Continues "That would ...", for serving all of the island that `bus` would then be in.
        Empty if no limit is broken. Other dead sections are left out of that island."""
        sides = self.zones.sides
        dead = {s for s in self.remote if not any(self.supply[zone] for zone in sides[s])}
        opened = (self.opened | {s for s in dead if not self.locked.get(s)}).difference(switches)
        step = replace(self.step, open_switches=tuple(sorted(opened)))
        island = island_of(self.case, opened, bus)
        if island.leader is None or not island.radial or island.substations[1:]:
            return ""
        before = [each for each in self.snapshot.plan.steps if each.minute < step.minute]
        found = None
        # A limit is to blame only if the island's generators could not have helped.
        for tried in (self._with_generators(step, island), step):
            steps = [*before, tried]
            if not (
                hazard := overload(self.case, steps, bus, self.known.physics, every_phase=False)
            ):
                return ""
            found = found or hazard
        return found.reason if found else ""

    def _with_generators(self, step: Step, island: Island) -> Step:
        """Sharing the island's load by their size."""
        factors, buses = (
            self.case.factors(step.minute),
            map(self.case.bus.__getitem__, island.buses),
        )
        kw = sum(bus.p_kw * factors[bus.profile] for bus in buses)
        share = min(1, kw / max(1e-9, sum(unit.p_max_kw for unit in island.generators)))
        helping = {
            unit.id: Output(share * unit.p_max_kw, share * (unit.q_max_kvar or 0))
            for unit in island.generators
            if unit is not island.leader
        }
        return replace(step, output={**step.output, **helping})

    def _repair(self, line: str) -> str:
        damage = self.known.damage[line]
        if visit := next((v for v in self.snapshot.plan.visits if mends(v, damage)), None):
            return f"{visit.crew} repairs it by {self.clock(visit.end)}"
        return (
            "no crew is assigned yet"
            if in_service(self.case, self.known.choices).repairable(damage.needs)
            else "no crew can repair it"
        )
