"""Reports on what crews and switches really did, and how each changes the record of the visits.

A report outranks whatever was taken from a plan. What can no longer have happened is taken out.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from restoration.case.knowledge import Damage, Knowledge
from restoration.case.model import Case
from restoration.case.phrases import some
from restoration.case.timeline import SWITCHING, Visit, in_order
from restoration.field.progress import is_done, with_routes
from restoration.network.safety import closing_hazard, mends, open_by_hand


class ImpossibleReportError(ValueError):
    """The report contradicts an earlier one. The message tells the user how."""


def route_of(known: Knowledge, crew: str) -> list[Visit]:
    """All that the record has of this crew, in order."""
    record = known.record
    return [v for v in (*record.done, *record.under_way, *record.held_back) if v.crew == crew]


def with_route(
    known: Knowledge, crew: str, route: Sequence[Visit], over: Iterable[Visit] = ()
) -> Knowledge:
    """With this as the crew's route. Those of its visits that are `over` count as done, and the
    others as far as they would with no report."""
    record, now = known.record, known.minute
    finished = {visit.key for visit in (*record.done, *over)}

    def is_over(visit: Visit) -> bool:
        return visit.key in finished or is_done(visit, now, known.choices.confirm)

    def others(visits: Iterable[Visit]) -> list[Visit]:
        return [visit for visit in visits if visit.crew != crew]

    # A job that the user only expected to be over by now is still not reported as done.
    route = [
        replace(v, assumed=True) if v.key not in finished and v.entered and is_over(v) else v
        for v in route
    ]
    own = with_routes(replace(record, done=()), [route], is_over)
    record = replace(
        record,
        done=in_order((*others(record.done), *own.done)),
        under_way=in_order((*others(record.under_way), *own.under_way)),
        held_back=in_order((*others(record.held_back), *own.held_back)),
    )
    return replace(known, record=record)


def with_damage(known: Knowledge, damage: Damage) -> Knowledge:
    return replace(
        known, damage=tuple(damage if d.line == damage.line else d for d in known.damage)
    )


def left_undone(known: Knowledge, visit: Visit) -> Knowledge:
    """Its crew went there and did not do the job. If the visit was over, the later ones stand."""
    route = route_of(known, visit.crew)
    at, over = route.index(visit), visit in known.record.done
    if visit in known.record.held_back:
        return with_route(known, visit.crew, route[:at])
    left = visit.given_up(visit.end if over else known.minute)
    later = route[at + 1 :] if over else []
    return with_route(known, visit.crew, [*route[:at], left, *later], [left])


def called_off(case: Case, known: Knowledge, crew: str, minute: float) -> Knowledge:
    """The crew stopped at this minute, wherever it was. Work that it did on a repair is kept."""
    route = route_of(known, crew)
    count = sum(visit in known.record.done and visit.end <= minute for visit in route)
    refuse_if_reported_after(case, route[count:], minute)
    stopped = [
        visit.given_up(minute) for visit in route[count : count + 1] if visit.depart < minute
    ]
    for damage in known.damage if stopped and stopped[0].abandoned else ():
        if mends(route[count], damage):
            left = damage.extra_minutes - (minute - stopped[0].start)
            known = with_damage(known, replace(damage, extra_minutes=left))
    return with_route(known, crew, [*route[:count], *stopped], stopped)


def refuse_if_reported_after(case: Case, visits: Iterable[Visit], minute: float) -> None:
    """Raises `ImpossibleReportError` if the user has reported one of these at a later minute."""
    for visit in visits:
        if visit.entered and visit.start > minute:
            raise ImpossibleReportError(
                f"{visit.crew} was reported at {visit.target} at "
                f"{case.settings.clock(visit.start)}. Undo that report first."
            )


def never_moved(known: Knowledge, switch: str, minute: float) -> Knowledge:
    """No crew has moved this switch from this minute on, though some may have tried."""
    record = known.record
    for visit in (*record.held_back, *record.under_way, *record.done):
        if visit.action not in SWITCHING or visit.target != switch:
            continue
        at_it = visit.start < known.minute or visit.entered
        if visit.end >= minute if visit in record.done else at_it:
            known = left_undone(known, visit)
    return known


def reconciled(case: Case, before: Knowledge, known: Knowledge) -> Knowledge:
    """After a correction to `before`: with the switching taken out that relied on what did not
    happen, and the trucks' stock counted again. Raises `ImpossibleReportError`."""
    old = before.record.done
    changed = [v for v in known.record.done if v not in old]
    changed += (v for v in old if v not in known.record.done)
    since = min((visit.end for visit in changed), default=known.minute + 1)
    while visit := _first_impossible_move(case, before, known, since):
        known = left_undone(known, visit)
    return _with_stock_counted(case, known)


def _first_impossible_move(
    case: Case, before: Knowledge, known: Knowledge, since: float
) -> Visit | None:
    done = known.record.done
    so_far = [visit for visit in done if visit.action not in SWITCHING or visit.end < since]
    moves = [visit for visit in done if visit.action in SWITCHING and visit.end >= since]
    for visit in sorted(moves, key=lambda visit: (visit.end, visit.action == "close")):
        if cause := _against_move(case, before, known, so_far, visit):
            if not visit.entered:
                return visit
            raise ImpossibleReportError(
                f"{visit.crew} cannot have {'opened' if visit.action == 'open' else 'closed'} "
                f"{visit.target} at {case.settings.clock(visit.end)}: {cause}."
            )
        so_far.append(visit)
    return None


def _against_move(
    case: Case, before: Knowledge, known: Knowledge, so_far: Sequence[Visit], visit: Visit
) -> str:
    name, closing, old = visit.target, visit.action == "close", before.record.done
    if (name in open_by_hand(case, so_far, visit.end)) != closing:
        return f"it was {'closed' if closing else 'open'} already"
    if visit not in old and name in known.choices.stuck:
        return "it is stuck"
    if not (hazard := closing and closing_hazard(case, known, so_far, name, visit.end)):
        return ""
    # A plan may close a switch between dead sections, so only a danger that is new counts.
    earlier = [
        closing_hazard(case, before, [v for v in old if v is not was], name, was.end)
        for was in old
        if (was.action, was.target) == ("close", name)
    ]
    if hazard.loop and not any(each and each.loop for each in earlier):
        return "that would have made a loop. First report the switch that was opened"
    lines = hazard.lines.difference(*(each.lines for each in earlier if each))
    if lines and not (visit.entered and visit in old):
        return f"{some(sorted(lines))} beside it is not reported safe by then. Report that first"
    return ""


def _with_stock_counted(case: Case, known: Knowledge) -> Knowledge:
    stocks: dict[str, Mapping[str, int]] = {crew.id: crew.stock for crew in case.crews}
    done = []
    for visit in known.record.done:
        if damage := next((each for each in known.damage if mends(visit, each)), None):
            on_board = stocks[visit.crew].items()
            left = {r: max(0, units - damage.needs.get(r, 0)) for r, units in on_board}
            visit = replace(visit, stock=left)
        if visit.stock is not None:
            stocks[visit.crew] = visit.stock
        done.append(visit)
    return replace(known, record=replace(known.record, done=tuple(done)))
