"""A trainee's orders, what each would do, and the hints that suggest one."""

from collections.abc import Iterator
from typing import NamedTuple, Self

from pydantic import BaseModel, ConfigDict

from restoration.case.knowledge import Knowledge
from restoration.case.model import Case, Minutes, Units
from restoration.case.phrases import count, some
from restoration.case.run import Plan, step_at
from restoration.exercise.customers import dark_buses
from restoration.exercise.events.drill import DrillEvent, Text
from restoration.exercise.refusal import RefusedError
from restoration.exercise.reported_state import ReportedState
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.text.wording import hold_text, units_text
from restoration.network.islands import find_islands
from restoration.planning.manual.order import PROCEDURE, Order, OrderError, UnsafeOrderError, Verb
from restoration.planning.manual.patrol_orders import its_share
from restoration.planning.manual.playback import OrderOutcome, carry_out
from restoration.planning.replan import UnsafePlanError

MAX_WAIT_MINUTES = 48 * 60


class OrderFields(BaseModel):
    """An `Order` as it is sent and stored."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    action: Verb
    target: Text = ""
    crew: Text | None = None
    stock: Units | None = None
    managed: bool = False
    not_before: Minutes | None = None

    @classmethod
    def of(cls, order: Order) -> Self:
        return cls(**vars(order))

    @property
    def order(self) -> Order:
        return Order(**{name: getattr(self, name) for name in OrderFields.model_fields})


class Block(BaseModel):
    reason: Text
    path: tuple[str, ...]
    remedy: Text = ""


class GiveOrder(DrillEvent, OrderFields):
    """An unsafe order is logged too, and changes nothing."""

    kind = "order"
    blocked: Block | None = None
    interlocked: bool = False  # False in older logs, where tags and live islands blocked nothing

    def accept(self, snapshot: Snapshot) -> Self:
        super().accept(snapshot)
        if (self.not_before or 0) > snapshot.minute + MAX_WAIT_MINUTES:
            raise RefusedError("A crew cannot be told to wait that long.")
        found = tried(snapshot, self.order)
        block = found if isinstance(found, Block) else None
        return self.model_copy(update={"blocked": block, "interlocked": True})

    def replay(self, snapshot: Snapshot) -> None:
        """An order of the earlier rules stands as it was judged. Its plan is still verified."""
        if self.interlocked:
            return super().replay(snapshot)
        DrillEvent.accept(self, snapshot)
        if self.action in (*PROCEDURE, "shed", "pick up", "patrol"):
            raise RefusedError("The earlier rules had no such order.")

    def brings(self, snapshot: Snapshot) -> Plan | None:
        found = None if self.blocked else tried(snapshot, self.order)
        return found.plan if isinstance(found, OrderOutcome) else None

    def replans(self, before: ReportedState) -> tuple[Knowledge, ...]:
        return () if self.blocked else (before.knowledge,)

    def describe(self, case: Case) -> list[str]:
        if self.blocked:
            return [f"Blocked: {self.order}. {self.blocked.reason}"]
        return [f"{self.order}."]


class TakeHint(DrillEvent):
    kind = "hint"
    move: OrderFields | None
    why: Text
    to_normal: bool = False  # it is about the return to normal

    def describe(self, case: Case) -> list[str]:
        return [f"Hint: {f'{self.move.order}. ' if self.move else ''}{self.why}"]


class Preview(NamedTuple):
    order: Order
    effect: str
    picked_up: tuple[str, ...]
    dropped: tuple[str, ...]
    unsafe: Block | None = None


def tried(snapshot: Snapshot, order: Order) -> OrderOutcome | Block:
    """Changes nothing. Raises `RefusedError` for an order that makes no sense."""
    try:
        return carry_out(snapshot.loaded.context, snapshot.plan, order)
    except UnsafeOrderError as error:
        return Block(reason=str(error), path=error.path, remedy=error.remedy)
    except OrderError as error:
        raise RefusedError(str(error)) from None
    except UnsafePlanError as error:
        raise RefusedError(f"No safe state was found, so nothing changed: {error}.") from None


def preview(snapshot: Snapshot, order: Order) -> Preview:
    """Changes nothing, and counts for nothing. Raises `RefusedError` as `tried` does."""
    if isinstance(outcome := tried(snapshot, order), Block):
        return Preview(order, outcome.reason, (), (), outcome)
    case, order, customers = snapshot.case, outcome.order, snapshot.loaded.customers
    if order.action == "patrol":
        share = its_share(snapshot.loaded.context, outcome.plan, order)
        there, heard = map(
            case.settings.clock, (share[0].start, case.settings.boundary(share[-1].end))
        )
        lines = count(len(share), "line")
        return Preview(order, f"It begins at {there}, and has reported {lines} by {heard}.", (), ())
    factors = case.factors(step_at(outcome.plan.steps, outcome.minute).minute)
    said = []
    if held := outcome.plan.controls.waiting().get(str(order.crew)):
        there = case.settings.clock(max(v.end for v in outcome.plan.visits if v.crew == held.crew))
        said.append(f"{held.crew} will wait at {held.target} from {there}, {hold_text(held)}.")
    elif order.crew and order.action != "stand down":
        done = max(visit.end for visit in outcome.plan.visits if visit.crew == order.crew)
        load = f", leaving with {units_text(case, order.stock)}" if order.stock is not None else ""
        said.append(f"Done at {case.settings.clock(done)}{load}.")
    said += _consequences(snapshot, outcome)
    if outcome.opened_first:
        said.append(f"Opens {' and '.join(outcome.opened_first)} first.")
    for verb, buses in (("Picks up", outcome.picked_up), ("Drops", outcome.dropped)):
        if kw := sum(case.bus[bus].p_kw * factors[case.bus[bus].profile] for bus in buses):
            people = count(sum(customers.by_bus[bus] for bus in buses), "customer")
            said.append(f"{verb} {kw:,.0f} kW and {'about ' * customers.estimated}{people}.")
    if not (outcome.picked_up or outcome.dropped or order.action in PROCEDURE):
        said.append("By itself it picks up no load and drops none.")
    return Preview(order, " ".join(said), outcome.picked_up, outcome.dropped)


def _consequences(snapshot: Snapshot, outcome: OrderOutcome) -> Iterator[str]:
    """What the order does to tags, and to crews that are waiting."""
    clock, before, after = (
        snapshot.case.settings.clock,
        snapshot.plan.controls,
        outcome.plan.controls,
    )
    order = outcome.order
    if order.action in ("ground", "amend") and (held := after.clearance(order.target)):
        yield f"Its limits: {', '.join(held.tags + held.lockouts) or 'no source can reach it'}."
    if order.action == "issue" and (held := after.clearance(order.target)):
        yield f"It goes to {held.crew}."
    step = step_at(outcome.plan.steps, outcome.minute)
    if order.managed and outcome.picked_up:
        fed = next(
            i
            for i in find_islands(snapshot.case, step.open_switches)
            if outcome.picked_up[0] in i.buses
        )
        if off := [
            bus for bus in snapshot.case.bus if bus in fed.buses & dark_buses(snapshot.case, step)
        ]:
            yield f"Bus {some(off)} {'stay' if off[1:] else 'stays'} shed."
    freed = sorted({*before.tags, *before.lockouts}.difference(after.tags, after.lockouts))
    if freed and order.action in ("amend", "release"):
        yield f"It frees {', '.join(freed)}."
    for crew, job in after.waiting().items():
        if order.action == "tag" and job.cause == "tag" and job.target == order.target:
            yield f"{crew} was to close it, and will now wait for a new order."
    for crew, job in before.waiting().items():
        own = (
            v
            for v in outcome.plan.visits
            if (v.crew, v.action, v.target) == (crew, job.action, job.target)
        )
        if (end := max((visit.end for visit in own), default=-1)) >= snapshot.minute:
            when = "at once" if end == snapshot.minute else f"by {clock(end)}"
            yield f"{crew} can then {job.action} {job.target} {when}."
