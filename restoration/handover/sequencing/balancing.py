"""The lines of a switching order that shed load, pick it up, and move set points."""

from collections.abc import Callable, Iterator
from itertools import product

from restoration.handover.sequencing.limits import LimitCheck
from restoration.handover.sequencing.operation import Action
from restoration.handover.sequencing.order_writer import OrderWriter
from restoration.handover.sequencing.state import SetPoints, SwitchingState, leaders
from restoration.network.zone_graph import bits

SHARES = (1 / 8, 1 / 4, 1 / 2, 1)  # of some loads, to be shed in turn until a line is safe


class Balancer:
    """Keeps load and output in step, on the way to the `goal` state."""

    def __init__(self, writer: OrderWriter, check: LimitCheck, goal: SwitchingState) -> None:
        self._writer, self._check, self._goal, self._grid = writer, check, goal, writer.grid

    def prepare(
        self, change: Callable[[SwitchingState], SwitchingState], zones: int, steady: int
    ) -> None:
        """Shed and set what it takes for the islands at these zones to keep their limits through
        the change. Loads of `steady` zones come last, since nothing else interrupts them."""
        now, holds = self._writer.state, self._check.holds
        if holds(change(now), zones):
            return
        zones = self._grid.spread(zones, now.closed | change(now).closed)
        for shed in self._sheddings(zones, steady):
            for points in self._settings(zones):
                ready = now._replace(shed=shed, set_points=points)
                if holds(change(ready), zones) and holds(ready, zones):
                    return self._loads("shed", ready)

    def catch_up(self) -> bool:
        """Bring the network inside its limits, if that takes no shedding but the goal's."""
        now = self._writer.state
        ways = product((now.shed, now.shed | self._goal.shed), self._settings(-1))
        states = (now._replace(shed=shed, set_points=points) for shed, points in ways)
        if ready := next(filter(self._check.holds, states), None):
            self._loads("shed", ready)
        return ready is not None

    def shed(self) -> None:
        """The loads that the goal leaves off."""
        now = self._writer.state
        if not self._goal.shed <= now.shed:
            ways = [
                now._replace(shed=now.shed | self._goal.shed, set_points=p)
                for p in self._settings(-1)
            ]
            self._loads("shed", next(filter(self._check.holds, ways), ways[0]))

    def finish(self, served: tuple[str, ...]) -> None:
        now = self._writer.state
        self._loads(
            "pick up",
            now._replace(shed=now.shed.difference(served), set_points=self._goal.set_points),
        )

    def set_to(self, points: SetPoints) -> None:
        after = self._writer.state._replace(set_points=points)
        if changed := self.changes(after, after.running):
            self._writer.write("set", changed, after, set_points=changed)
        self._writer.state = after

    def changes(
        self, after: SwitchingState, units: int, *, starting: bool = False
    ) -> dict[str, complex | None]:
        """The set points of these units that the line must give. A leader takes none."""

        def shown(points: SetPoints, u: int) -> complex | None:
            kva = points.get(u, None if self._grid.unit_kind[u] == "pv" else 0j)
            return None if kva is None else complex(round(kva.real), round(kva.imag))

        leading, before = leaders(self._grid, after), self._writer.state.set_points
        return {
            self._grid.units[u].id: shown(after.set_points, u)
            for u in bits(units)
            if u not in leading and (starting or shown(after.set_points, u) != shown(before, u))
        }

    def _loads(self, action: Action, after: SwitchingState) -> None:
        """Set points move before the loads or after them, or with them if neither is safe."""
        writer, now, holds = self._writer, self._writer.state, self._check.holds
        if buses := writer.in_order(now.shed ^ after.shed):
            changed = self.changes(after, after.running)
            if not changed or holds(now._replace(shed=after.shed)):
                writer.write(action, buses, now._replace(shed=after.shed))
            elif holds(now._replace(set_points=after.set_points)):
                self.set_to(after.set_points)
                writer.write(action, buses, after)
            else:
                writer.write(action, buses, after, set_points=changed)
        self.set_to(after.set_points)

    def _sheddings(self, zones: int, steady: int) -> Iterator[frozenset[str]]:
        """From the least harm to the most, and the lowest priority first."""
        grid, shed = self._grid, self._writer.state.shed
        yield shed
        if not self._goal.shed <= shed:
            yield (shed := shed | self._goal.shed)
        dead = zones & ~self._writer.live
        for part in (dead, zones & ~dead & ~steady, zones & steady):
            buses = (
                grid.case.buses[n] for n in grid.buses_in(part) if self._check.conditions.load[n]
            )
            loads = [
                b.id for b in sorted(buses, key=lambda b: (b.priority, -b.p_kw)) if b.id not in shed
            ]
            for size in sorted({round(share * len(loads)) for share in SHARES} - {0}):
                yield shed.union(loads[:size])
            shed = shed.union(loads)

    def _settings(self, zones: int) -> Iterator[SetPoints]:
        """As they are, as in the goal, turned down, and with generators flat out."""
        now, goal, grid = self._writer.state, self._goal, self._grid
        leading = leaders(grid, now)
        units = [u for u in bits(now.running & self._writer.units_in(zones)) if u not in leading]
        yield now.set_points
        if not units:
            return
        others = {u: kva for u, kva in now.set_points.items() if u not in units}
        staying = (u for u in units if goal.running >> u & 1)
        going = {u: self._check.output(now, u) for u in units if not goal.running >> u & 1}
        yield others | going | {u: goal.set_points[u] for u in staying if u in goal.set_points}
        for share in (0.75, 0.5, 0.25, 0):
            yield others | {u: share * self._check.output(now, u) for u in units}
        firm = ((u, grid.units[u]) for u in units if grid.unit_kind[u] == "generator")
        yield {**now.set_points, **{u: complex(g.p_max_kw, g.q_max_kvar or 0) for u, g in firm}}
