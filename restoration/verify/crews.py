"""The rules that crews obey: travel, work time, stock, and acting only on reports."""

from collections.abc import Iterator, Mapping, Sequence

from restoration.case.knowledge import Damage
from restoration.case.model import ASSESSORS, Case, Crew
from restoration.case.roads import Roads
from restoration.case.run import Visit

EPS = 1e-6


def crew_violations(
    case: Case, visits: Sequence[Visit], damage: Sequence[Damage], now: float
) -> Iterator[str]:
    """Visits over by `now` are history: their reports may have been corrected since."""
    roads, reports = Roads(case), {report.line: report for report in damage}
    at_work = {v.crew for v in visits if (v.crew, v.action) != (ASSESSORS, "open")}
    for name in sorted(at_work - {crew.id for crew in case.crews}):
        yield f"there is no crew {name}"
    for crew in case.crews:
        stock, free = dict(crew.stock), 0.0
        for origin, visit, _ in roads.legs(crew, visits):
            problems = []
            if not free - EPS <= visit.depart <= visit.arrive <= visit.start <= visit.end:
                problems.append("its times are out of order")
            trip = roads.minutes(origin, visit.target)
            if visit.action != "divert" and visit.arrive < visit.depart + trip - EPS:
                problems.append(f"the trip takes {trip:g} minutes")
            report = reports.get(visit.target) if visit.action == "repair" else None
            if visit.start >= now or visit.end > now:
                problems += _job(case, crew, visit, report, now)
            if visit.stock is not None and (visit.action == "restock" or visit.start < now):
                stock = dict(visit.stock)
            elif report:
                problems += _use(stock, report.needs)
            free = visit.end
            yield from (f"{crew.id}, {visit.action} {visit.target}: {text}" for text in problems)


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
        if visit.target not in case.switch or case.switch[visit.target].kind != "manual":
            yield "not a manual switch"
        elif work < case.settings.switch_minutes:
            yield f"switching takes {case.settings.switch_minutes:g} minutes"


def _use(stock: dict[str, int], needs: Mapping[str, int]) -> Iterator[str]:
    for resource, units in needs.items():
        stock[resource] = stock.get(resource, 0) - units
        if stock[resource] < 0:
            yield f"the truck is short of {resource}"
