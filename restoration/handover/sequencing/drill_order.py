"""The switching order of a drill: the trainee's orders as they were given, and what followed."""

from collections.abc import Collection, Iterator
from functools import partial

from restoration.case.run import Controls
from restoration.exercise.customers import dark_buses
from restoration.exercise.events.orders import GiveOrder
from restoration.exercise.snapshot import Snapshot, Standing
from restoration.handover.sequencing.operation import Action, freeing
from restoration.handover.sequencing.order_writer import SWITCHING, Item, OrderWriter, crews_at
from restoration.handover.sequencing.sequencer import SYNCHRONIZING
from restoration.handover.sequencing.state import SwitchingState, live_zones, loads_in, state_of
from restoration.network.zone_graph import bits, mask_of
from restoration.planning.manual.order import Order

NO_ORDER = Order("stand down")


class DrillRecorder:
    """Storage, solar plants and generators' outputs look after themselves, and get no lines."""

    def __init__(self, writer: OrderWriter, snapshot: Snapshot) -> None:
        self._writer, self._grid, self._snapshot = writer, writer.grid, snapshot
        self._controls = Controls()

    def agenda(self) -> Iterator[Item]:
        snapshot, writer = self._snapshot, self._writer
        assert snapshot.stood
        first = snapshot.stood(snapshot.log[0].id)
        writer.state = writer.state._replace(
            running=writer.substations | self._units(first.running)
        )
        for entry in (entry for entry in snapshot.log if entry.replans):
            known, event = entry.reported, entry.event
            order = event.order if isinstance(event, GiveOrder) else NO_ORDER
            trips = tuple(known.trips.values())
            write = partial(self._write, snapshot.stood(entry.id), known.choices.lost, order, trips)
            yield known.minute, SWITCHING, write
        now = Standing.of(snapshot.plan)
        for step in (step for step in snapshot.plan.steps if step.minute > snapshot.minute):
            lost = snapshot.reported.choices.lost
            yield step.minute, SWITCHING, partial(self._write, now._replace(step=step), lost)

    def _write(
        self,
        standing: Standing,
        lost: frozenset[str],
        order: Order = NO_ORDER,
        trips: tuple[str, ...] = (),
    ) -> None:
        writer, grid, step = self._writer, self._grid, standing.step
        new = self._state(standing, lost)
        self._ordered(order, standing.controls, new)
        writer.trip(new, trips, lost, grid.zone_mask(self._snapshot.unsafe(step.minute)))
        for unit in bits(writer.state.running & ~new.running):
            name = grid.units[unit].id
            why = "it is out of service" if name in lost else "its island is faulted"
            self._unit("trip", unit, note=f"Generator {name} has tripped: {why}.")
        crews = crews_at(self._snapshot.plan, step.minute)
        for switch in bits(writer.state.closed & ~new.closed):
            name = grid.case.switches[switch].id
            asked = name in crews or (order.action, order.target) == ("open", name)
            writer.write(
                "open", [name], writer.moved(switch), crew=crews.get(name), automatic=not asked
            )
        writer.keep_clear(new, nearest=True)
        self._loads("shed", new.shed - writer.state.shed)
        for switch in bits(new.closed & ~writer.state.closed):
            row, both_live = (
                grid.case.switches[switch],
                not mask_of(grid.sides[switch]) & ~writer.live,
            )
            note = SYNCHRONIZING * bool(both_live and row.can_synchronize)
            writer.move("close", switch, crews.get(row.id), note)
        for unit in bits(new.running & ~writer.state.running):
            if writer.substations >> unit & 1:
                self._unit("energize", unit, automatic=True)
            else:
                dead = not writer.live >> grid.unit_zone[unit] & 1
                self._unit("start", unit, note="This forms a microgrid." * dead)
        self._loads("pick up", writer.state.shed.intersection(step.served))
        self._controls = standing.controls

    def _state(self, standing: Standing, lost: frozenset[str]) -> SwitchingState:
        grid, (step, running, controls) = self._grid, standing
        new = state_of(
            grid, step, self._snapshot.unsafe(step.minute), lost.union(controls.lockouts)
        )
        on = new.running & self._writer.substations | self._units(running)
        shed = loads_in(grid, live_zones(grid, on, new.closed), dark_buses(grid.case, step))
        return SwitchingState(new.closed, on, shed, {})

    def _ordered(self, order: Order, controls: Controls, new: SwitchingState) -> None:
        """The orders that come before what they cause, but for openings."""
        writer, name = self._writer, order.target
        match order.action:
            case "stop":
                self._unit("stop", self._units([name]).bit_length() - 1)
            case "shed":
                writer.write("shed", [name], writer.state._replace(shed=writer.state.shed | {name}))
            case "pick up":
                self._loads("shed", new.shed - writer.state.shed)
                shed = writer.state.shed - ({name} - new.shed)
                writer.write("pick up", [name], writer.state._replace(shed=shed))
            case "lock out":
                running = writer.state.running & ~self._units([name])
                writer.write("lock out", [name], writer.state._replace(running=running))
            case "tag" | "untag" | "unlock":
                writer.write(order.action, [name], None)
            case "ground" | "issue" | "amend" | "release":
                held = controls.clearance(name) or self._controls.clearance(name)
                assert held
                was, own = self._controls.clearance(name) or held, controls.clearance(name)
                staying = {*own.tags, *own.lockouts} if own else set()
                tags, locks = (
                    [d for d in names if d not in staying] for names in (was.tags, was.lockouts)
                )
                note = freeing((tags, locks), {*controls.tags, *controls.lockouts})
                limits = {"tags": held.tags, "lockouts": held.lockouts}
                writer.write(order.action, [name], None, crew=held.crew, note=note, **limits)

    def _unit(self, action: Action, unit: int, **details: object) -> None:
        after = self._writer.state._replace(running=self._writer.state.running ^ 1 << unit)
        self._writer.write(action, [self._grid.units[unit].id], after, **details)

    def _loads(self, action: Action, buses: frozenset[str]) -> None:
        if buses:
            after = self._writer.state._replace(shed=self._writer.state.shed ^ buses)
            self._writer.write(action, self._writer.in_order(buses), after, automatic=True)

    def _units(self, names: Collection[str]) -> int:
        return mask_of(u for u, unit in enumerate(self._grid.units) if unit.id in names)
