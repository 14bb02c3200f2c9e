"""Takes the network from one safe state to the next, one safe operation at a time.

All that opens comes before all that closes. The network is thus always a part of the old state or
of the new one, and has no loop or live fault that neither has. Two live islands are joined only by
a switch that can synchronize them.
"""

from collections.abc import Callable, Collection, Mapping
from functools import partial

from restoration.case.timeline import Step
from restoration.handover.sequencing.balancing import Balancer
from restoration.handover.sequencing.limits import LimitCheck
from restoration.handover.sequencing.operation import Action
from restoration.handover.sequencing.order_writer import OrderWriter
from restoration.handover.sequencing.state import SetPoints, SwitchingState, live_zones, state_of
from restoration.network.zone_graph import bits, mask_of

SYNCHRONIZING = "Both sides are live: synchronize across it first."


class Sequencer:
    """Writes the lines that bring about one step. `crews` says who stands at each manual switch."""

    def __init__(
        self,
        writer: OrderWriter,
        check: LimitCheck,
        step: Step,
        unsafe: Collection[str] = (),
        lost: Collection[str] = (),
        crews: Mapping[str, str] | None = None,
    ) -> None:
        self._writer, self._check, self._step, self._lost = writer, check, step, lost
        self._grid, self._crews = writer.grid, crews or {}
        self._unsafe = self._grid.zone_mask(unsafe)
        self._new = state_of(self._grid, step, unsafe, lost)
        self._balancer = Balancer(writer, check, self._new)
        self._steady, self._synchronized = self._riding_through()

    def write(self, tripped: Collection[str] = ()) -> None:
        writer, grid, new = self._writer, self._grid, self._new
        dropped = writer.trip(new, tripped, self._lost, self._unsafe)
        self._steady, self._synchronized = self._steady & ~dropped, self._synchronized & ~dropped
        danger = grid.spread(self._unsafe, new.closed)
        urgent = grid.remote & grid.switches_at(danger)
        if self._unsafe & writer.live:  # nothing else may come before a live fault is cut off
            self._stop(
                writer.units_in(grid.spread(self._unsafe, writer.state.closed) & ~self._steady)
            )
            self._open(urgent)
        # The loads or the sun may have moved on since the last step.
        if not self._check.holds(writer.state) and not self._balancer.catch_up():
            self._start_those_that_fit(self._steady & ~self._synchronized)
            self._balancer.catch_up()
        self._stop(~writer.units_in(self._steady))
        # Remote switches break the load and make it, so that crews switch dead lines if they can.
        for group in (urgent, grid.remote, grid.manual):
            self._open(group)
        writer.keep_clear(new)
        self._balancer.shed()
        self._start("start", writer.units_in(self._steady & ~self._synchronized))
        self._stop(~new.running & ~writer.units_in(self._synchronized))
        last = grid.switches_at(self._synchronized)
        for group in (grid.manual & ~last, grid.remote & ~last, last):
            self._close(group)
        self._start("energize", writer.substations)
        self._start("start", -1)
        self._stop(~new.running)
        self._balancer.finish(self._step.served)

    def _riding_through(self) -> tuple[int, int]:
        """The zones that stay live throughout, and those of them that are joined to another live
        island. Units anywhere else stop, and may start again."""
        writer, grid, old, new = self._writer, self._grid, self._writer.state, self._new
        both, closing = old.closed & new.closed, new.closed & ~old.closed
        steady = grid.spread(writer.zones_of(old.running & new.running & writer.substations), both)
        plain = grid.switch_mask(s.id for s in grid.case.switches if not s.can_synchronize)
        staying_live, joined = writer.live & live_zones(grid, new.running, new.closed), 0
        for piece, _ in grid.islands(staying_live & ~steady, both):
            # A microgrid rides through only if it has all its sources, before and after.
            outside = writer.substations | ~writer.units_in(piece)
            before = old.running & writer.units_in(grid.spread(piece, old.closed))
            after = new.running & writer.units_in(grid.spread(piece, new.closed))
            edge = closing & grid.switches_at(piece)
            if before & outside or before & mask_of(
                u for u, g in enumerate(grid.units) if g.id in self._lost
            ):
                continue
            if not after & outside:
                steady |= piece
            elif edge and not edge & plain and not after & writer.substations & ~old.running:
                joined |= piece
        return steady | joined, joined

    def _prepare(self, change: Callable[[SwitchingState], SwitchingState], zones: int) -> None:
        if not self._unsafe & self._writer.live:
            self._balancer.prepare(change, zones, self._steady)

    def _open(self, among: int) -> None:
        for switch in bits(self._writer.state.closed & ~self._new.closed & among):
            self._move("open", switch)

    def _close(self, among: int) -> None:
        """From the source outwards, so that load comes on a section at a time."""
        while switches := self._new.closed & ~self._writer.state.closed & among:
            self._move(
                "close",
                next(bits(switches & self._grid.switches_at(self._writer.live) or switches)),
            )
            self._start_those_that_fit(self._writer.live & ~self._synchronized)

    def _move(self, action: Action, switch: int) -> None:
        sides = mask_of(self._grid.sides[switch])
        self._prepare(lambda state: state._replace(closed=state.closed ^ 1 << switch), sides)
        note = SYNCHRONIZING * (action == "close" and not sides & ~self._writer.live)
        self._writer.move(
            action, switch, self._crews.get(self._grid.case.switches[switch].id), note
        )

    def _by_island(self, units: int) -> list[tuple[int, int]]:
        """An island's units go on one line, since they may carry its load only together."""
        islands = self._grid.islands(self._writer.zones_of(units), self._writer.state.closed)
        return [(zones, units & self._writer.units_in(zones)) for zones, _ in islands]

    def _stop(self, among: int) -> None:
        writer = self._writer
        for zones, units in self._by_island(writer.state.running & among & ~writer.substations):

            def stopped(state: SwitchingState, units: int = units) -> SwitchingState:
                return state._replace(running=state.running & ~units)

            self._prepare(stopped, zones)
            writer.write("stop", writer.names(units), stopped(writer.state))

    def _start_those_that_fit(self, zones: int) -> None:
        """On live lines, so that they help to carry the next section."""
        writer = self._writer
        idle = self._new.running & ~writer.state.running & ~writer.substations
        for island, units in self._by_island(idle & writer.units_in(zones & writer.live)):
            if self._check.holds(_started(writer.state, units, self._new.set_points), island):
                self._start("start", units)

    def _start(self, action: Action, among: int) -> None:
        """At their set points if the island can take that yet, and otherwise on standby."""
        writer = self._writer
        for zones, units in self._by_island(self._new.running & ~writer.state.running & among):
            started = partial(_started, units=units, points=self._new.set_points)
            if not self._check.holds(started(writer.state), zones):
                started = partial(_started, units=units, points=dict.fromkeys(bits(units), 0j))
                self._prepare(started, zones)
            after = started(writer.state)
            note = "This forms a microgrid." * (action == "start" and not zones & writer.live)
            given = self._balancer.changes(after, units, starting=True)
            writer.write(action, writer.names(units), after, set_points=given, note=note)


def _started(state: SwitchingState, units: int, points: SetPoints) -> SwitchingState:
    others = {u: kva for u, kva in state.set_points.items() if not units >> u & 1}
    own = {u: kva for u, kva in points.items() if units >> u & 1}
    return state._replace(running=state.running | units, set_points=others | own)
