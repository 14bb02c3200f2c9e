"""The rules that crews obey: travel, work time, stock, and acting only on reports."""

from collections.abc import Iterator, Mapping, Sequence

from restoration.case.knowledge import Damage
from restoration.case.model import ASSESSORS, Case, Crew
from restoration.case.roads import Roads, Roadside
from restoration.case.timeline import Record, Visit

EPS = 1e-6


def crew_violations(
    case: Case, visits: Sequence[Visit], damage: Sequence[Damage], now: float, record: Record
) -> Iterator[str]:
    """The `record` holds facts, which need not keep to any rule. Other visits that are over by
    `now` are history too: their reports may have been corrected since."""
    roads, reports = Roads(case), {report.line: report for report in damage}
    done, begun = {v.key for v in record.done}, {v.crew: v.depart for v in record.under_way}
    at_work = {v.crew for v in record.rest_of(visits) if (v.crew, v.action) != (ASSESSORS, "open")}
    for name in sorted(at_work - {crew.id for crew in case.crews}):
        yield f"there is no crew {name}"
    for crew in case.crews:
        stock, free = dict(crew.stock), 0.0
        for origin, visit, _ in roads.legs(crew, visits):
            problems = []
            if not free - EPS <= visit.depart <= visit.arrive <= visit.start <= visit.end:
                problems.append("its times are out of order")
            if visit.key in done:
                stock, free = dict(stock if visit.stock is None else visit.stock), visit.end
                yield from (
                    f"{crew.id}, {visit.action} {visit.target}: {text}" for text in problems
                )
                continue
            # How turning round bears on the `travel` table is for `shortcuts` to judge.
            plain = origin if isinstance(origin, str) else Roadside(origin.point)
            trip, reported = roads.minutes(plain, visit.target), begun.get(crew.id) == visit.depart
            if (
                visit.action != "divert"
                and not reported
                and visit.arrive < visit.depart + trip - EPS
            ):
                problems.append(f"the trip takes {trip:g} minutes")
            report = reports.get(visit.target) if visit.action == "repair" else None
            if visit.start >= now or visit.end > now:
                problems += _job(case, crew, visit, report, now)
            if visit.stock is not None and (visit.action == "restock" or visit.repairing_at(now)):
                stock = dict(visit.stock)
            elif report:
                problems += _use(stock, report.needs)
            free = visit.end
            yield from (f"{crew.id}, {visit.action} {visit.target}: {text}" for text in problems)


def shortcuts(case: Case, visits: Sequence[Visit], now: float) -> Iterator[str]:
    """The trips from `now` on in which a crew that has turned round beats the `travel` table."""
    if not case.travel:
        return
    roads = Roads(case)
    for crew in case.crews:
        for origin, visit, _ in roads.legs(crew, visits):
            judged = visit.depart >= now and visit.action != "divert" and not visit.entered
            trip = roads.minutes(origin, visit.target)
            if judged and not isinstance(origin, str) and visit.arrive < visit.depart + trip - EPS:
                yield f"{crew.id}, {visit.action} {visit.target}: the trip takes {trip:g} minutes"


def _job(case: Case, crew: Crew, visit: Visit, report: Damage | None, now: float) -> Iterator[str]:
    work = visit.end - visit.start + EPS
    if visit.action == "repair":
        if report is None:
            yield "no such fault is reported"
        elif now <= visit.depart < report.reported - EPS:
            yield "sets out before the report"
        elif work < (minutes := report.allowed_minutes(case)):
            yield f"the repair takes {minutes:g} minutes"
    elif visit.action == "restock":
        if visit.target not in {depot.id for depot in case.depots}:
            yield "not a depot"
        elif visit.stock is None or case.space(visit.stock) > crew.capacity + EPS:
            yield "the load does not fit the truck"
    elif visit.action != "divert":
        if visit.target not in case.switch or not case.switch[visit.target].hand_operated:
            yield "not a manual switch"
        elif work < case.settings.switch_minutes:
            yield f"switching takes {case.settings.switch_minutes:g} minutes"


def _use(stock: dict[str, int], needs: Mapping[str, int]) -> Iterator[str]:
    for resource, units in needs.items():
        stock[resource] = stock.get(resource, 0) - units
        if stock[resource] < 0:
            yield f"the truck is short of {resource}"
