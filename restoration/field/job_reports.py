"""A crew's report on a job: it has arrived, is still working, or is done. The job need not be
the one that it was sent to."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from restoration.case.knowledge import Damage, Knowledge
from restoration.case.model import Case, Crew
from restoration.case.roads import Roads
from restoration.case.timeline import SWITCHING, Action, Visit, in_order
from restoration.field.corrections import (
    ImpossibleReportError,
    left_undone,
    refuse_if_reported_after,
    route_of,
    with_damage,
    with_route,
)
from restoration.network.safety import mends, open_by_hand

JobStatus = Literal["arrived", "working", "done"]


class JobNews(NamedTuple):
    """What a crew says. The target is a line with a known fault, or a manual switch."""

    crew: Crew
    target: str
    status: JobStatus
    minute: float
    until: float | None = None  # when a crew that is working expects to be done


def with_job_news(
    case: Case, roads: Roads, known: Knowledge, news: JobNews, planned: Sequence[Visit]
) -> Knowledge:
    """`planned` are the visits still to come. Raises `ImpossibleReportError`."""
    damage = next((each for each in known.damage if each.line == news.target), None)
    if damage and _before_its_report(damage, news):
        raise ImpossibleReportError(
            f"The fault on {damage.line} was only reported at "
            f"{case.settings.clock(damage.reported)}."
        )
    work = damage.allowed_minutes(case) if damage else case.settings.switch_minutes
    match = (
        _recorded_repair(known, damage) if damage else _recorded_move(case, known, news, planned)
    )
    route = route_of(known, news.crew.id)
    if match and match.entered and news.status == "done" and _before_start(match, news):
        raise ImpossibleReportError(
            f"{match.crew} was reported to begin at {match.target} at "
            f"{case.settings.clock(match.start)}. Correct its arrival first."
        )
    if match and match in route and _fits(route, match, news):
        at = route.index(match)
        earlier, visit, later = route[:at], _retimed(match, news, work), route[at + 1 :]
    else:
        action = match.action if match else _new_action(case, known, news, damage)
        if match and (match not in known.record.under_way or match.start < known.minute):
            known = left_undone(known, match)
        earlier, later = _before_another_job(case, roads, known, news, work), []
        visit = _another_job(roads, earlier, news, action, work)
    if damage:
        visit = replace(visit, start=max(visit.start, damage.reported))
        known = _taken_over(known, visit)
        if news.status != "arrived":  # the report says how long the repair takes
            took = Damage(damage.line, visit.end - visit.start, damage.needs, damage.reported)
            known = with_damage(known, took)
    over = [*earlier, visit] if news.status == "done" else earlier
    return with_route(known, visit.crew, [*earlier, visit, *_put_back(case, later, visit)], over)


def _taken_over(known: Knowledge, repair: Visit) -> Knowledge:
    """No other crew was at work on the line once this repair had begun."""
    done = []
    for v in known.record.done:
        if (v.abandoned, v.target) == ("repair", repair.target) and v.end > repair.start:
            worked = v.start < repair.start
            v = replace(v, end=repair.start) if worked else replace(v, start=v.end, abandoned=None)
        done.append(v)
    return replace(known, record=replace(known.record, done=in_order(done)))


def _before_its_report(damage: Damage, news: JobNews) -> bool:
    return (
        news.minute <= damage.reported if news.status == "done" else news.minute < damage.reported
    )


def _before_start(visit: Visit, news: JobNews) -> bool:
    return news.minute <= visit.start if visit.action == "repair" else news.minute < visit.start


def _recorded_repair(known: Knowledge, damage: Damage) -> Visit | None:
    record = known.record
    visits = (*record.done, *record.under_way, *record.held_back)
    return min((v for v in visits if mends(v, damage)), key=lambda v: v.start, default=None)


def _recorded_move(
    case: Case, known: Knowledge, news: JobNews, planned: Sequence[Visit]
) -> Visit | None:
    """A switch is often moved twice. The report is on the move that is nearest in time, and on a
    new one if that is still only planned."""
    record = known.record
    recorded = (*record.done, *record.under_way, *record.held_back)

    def could_be(visit: Visit) -> bool:
        long_confirmed = visit.entered and news.minute > visit.end + case.settings.switch_minutes
        is_move = visit.action in SWITCHING and visit.target == news.target
        return is_move and not (long_confirmed and visit in record.done and not visit.assumed)

    own = record.current(news.crew.id)
    if own and could_be(own) and own.arrive <= news.minute:
        return own
    moves = filter(could_be, (*recorded, *planned))
    nearest = min(moves, key=lambda visit: abs(visit.end - news.minute), default=None)
    same = (v for v in recorded if nearest and v.key[:4] == nearest.key[:4])
    return next(same, None)


def _new_action(case: Case, known: Knowledge, news: JobNews, damage: Damage | None) -> Action:
    if damage:
        return "repair"
    return "close" if news.target in open_by_hand(case, known.record.done, news.minute) else "open"


def _fits(route: list[Visit], visit: Visit, news: JobNews) -> bool:
    """Whether the crew can have done its earlier visits, and then this one as it says."""
    set_out = visit.depart < news.minute if news.status == "done" else visit.depart <= news.minute
    return set_out and all(each.end <= visit.depart for each in route[: route.index(visit)])


def _retimed(visit: Visit, news: JobNews, work: float) -> Visit:
    minute, start = news.minute, min(visit.start, news.minute)
    if news.status == "arrived":
        return replace(
            visit, arrive=minute, start=minute, end=minute + work, entered=True, assumed=False
        )
    if news.status == "done" and start == minute:
        start = max(visit.depart, minute - work)
    end = minute if news.until is None else news.until
    arrive = min(visit.arrive, start)
    return replace(visit, arrive=arrive, start=start, end=end, entered=True, assumed=False)


def _put_back(case: Case, later: list[Visit], visit: Visit) -> list[Visit]:
    """A crew that ends a job late does its next ones as much later."""
    delay = max(0, visit.end - later[0].depart) if later else 0
    if not delay:
        return later
    refuse_if_reported_after(case, later, visit.start)
    return [
        replace(
            v,
            depart=v.depart + delay,
            arrive=v.arrive + delay,
            start=v.start + delay,
            end=v.end + delay,
        )
        for v in later
    ]


def _began(news: JobNews, work: float) -> float:
    """When the work is taken to have begun, if the crew was there by then."""
    return news.minute - work if news.status == "done" else news.minute


def _before_another_job(
    case: Case, roads: Roads, known: Knowledge, news: JobNews, work: float
) -> list[Visit]:
    """The crew's visits that still stand: those that it has reported, and those that leave it
    time for this job."""
    route = route_of(known, news.crew.id)
    refuse_if_reported_after(case, route, news.minute)
    count = max((n for n, visit in enumerate(route, 1) if visit.entered), default=0)
    for visit in route[count:]:
        in_time = visit.end + roads.minutes(visit.target, news.target) <= _began(news, work)
        if not (in_time and visit in known.record.done):
            break
        count += 1
    earlier = route[:count]
    if not earlier or (earlier[-1] in known.record.done and earlier[-1].end < news.minute):
        return earlier
    last = earlier[-1]
    if last in known.record.done and not last.assumed:
        if last.end == news.minute and news.status != "done":
            return earlier
        raise ImpossibleReportError(
            f"{last.crew} was reported at {last.target} until {case.settings.clock(last.end)}."
        )
    left = max(last.start, _began(news, work) - roads.minutes(last.target, news.target))
    return [*earlier[:-1], last.given_up(left)]


def _another_job(
    roads: Roads, earlier: list[Visit], news: JobNews, action: Action, work: float
) -> Visit:
    free, place = roads.route_end(news.crew, earlier)
    trip, began = roads.minutes(place, news.target), _began(news, work)
    depart = max(free, began - trip)
    # The crew knows best when it was there, even if the trip should have taken longer.
    start = depart + trip if depart + trip < news.minute else max(depart, began)
    start = max(start, began)
    end = news.minute if news.status == "done" else news.until or start + work
    return Visit(news.crew.id, action, news.target, depart, start, start, end, entered=True)
