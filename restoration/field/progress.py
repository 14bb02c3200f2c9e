"""How far the field gets by following a plan, and which of its jobs wait to be confirmed."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from restoration.case.knowledge import Damage, Knowledge
from restoration.case.model import Case
from restoration.case.run import Plan
from restoration.case.timeline import JOBS, SWITCHING, Record, Visit, in_order
from restoration.network.safety import closing_hazard, mends


def as_followed(known: Knowledge, plan: Plan | None, *, assumed: bool = False) -> Knowledge:
    """With a record that runs to its minute, if crews, teams and Control have followed the plan.

    The jobs are `assumed` if nobody has reported that they were done.
    """
    record, now = known.record, known.minute
    if plan is None or (record.minute == now and plan.stage != "ordered"):
        return known
    routes: dict[str, list[Visit]] = defaultdict(list)
    for visit in record.rest_of(plan.visits):
        routes[visit.crew].append(visit)
    waiting = [routes[crew][-1] for crew in plan.controls.waiting() if routes[crew]]

    def is_over(visit: Visit) -> bool:
        # Within one minute, a later order can still take back a diversion.
        turned = visit.action == "divert" and not visit.standby and record.minute < now
        return is_done(visit, now, known.choices.confirm, turned) and visit not in waiting

    moved = with_routes(replace(record, minute=now), routes.values(), is_over, assumed=assumed)
    if record.minute == now:  # a person's order may have had a waiting crew do its job at once
        busy = {visit.crew for visit in moved.under_way}
        under_way = tuple(visit for visit in record.under_way if visit.crew in busy)
        moved = replace(moved, under_way=under_way, held_back=())
    begun = {each.line for each in record.inspections}
    ahead = [each for each in plan.inspections if each.line not in begun]
    next_of_team = {each.assessor: each for each in reversed(ahead) if each.start >= now}
    moved = replace(
        moved,
        steps=record.steps + tuple(s for s in plan.steps[len(record.steps) :] if s.minute < now),
        inspections=record.inspections + tuple(each for each in ahead if each.start < now),
        next_inspections=tuple(next_of_team[team] for team in sorted(next_of_team)),
    )
    return replace(known, record=moved)


def is_done(visit: Visit, now: float, confirm: bool, turned: bool = False) -> bool:
    """Whether a visit that goes as expected is over, with no report. One that would begin at this
    very minute is still the next plan's to decide."""
    over = visit.end <= now and (visit.start < now or turned)
    return over and not (confirm and visit.action in JOBS)


def with_routes(
    record: Record,
    routes: Iterable[Sequence[Visit]],
    is_over: Callable[[Visit], bool],
    *,
    assumed: bool = False,
) -> Record:
    """Each route is one crew's next visits. It gets as far as the first that is not over."""
    done, under_way, held_back = list(record.done), list[Visit](), list[Visit]()
    for route in routes:
        begun = [v for v in route if v.depart < record.minute or v.entered or v.abandoned]
        count = next((n for n, visit in enumerate(begun) if not is_over(visit)), len(begun))
        done += (
            replace(visit, assumed=True) if assumed and visit.action in JOBS else visit
            for visit in begun[:count]
        )
        under_way += begun[count : count + 1]
        held_back += begun[count + 1 :]
    return replace(
        record, done=in_order(done), under_way=in_order(under_way), held_back=in_order(held_back)
    )


def damage_in_hand(known: Knowledge, visit: Visit | None) -> Damage | None:
    """The fault that a crew on this visit is at work on."""
    if not (visit and visit.repairing_at(known.minute)):
        return None
    return next((damage for damage in known.damage if mends(visit, damage)), None)


def due_jobs(case: Case, known: Knowledge) -> list[Visit]:
    """The jobs that should be done by now and wait to be confirmed, in the order of their ends.

    A closing is due only if it is safe once the jobs before it are confirmed. Otherwise its crew
    has had no word to close.
    """
    now, ended = known.minute, []
    for visit in known.record.under_way if known.choices.confirm else ():
        if damage := damage_in_hand(known, visit):
            if (expected := visit.start + damage.allowed_minutes(case)) <= now:
                ended.append(replace(visit, end=min(now, max(expected, visit.end))))
        elif visit.action in SWITCHING and visit.end <= now:
            ended += [] if visit.target in known.choices.stuck else [visit]
    due: list[Visit] = []
    for visit in sorted(ended, key=lambda visit: (visit.end, visit.action == "close")):
        so_far = (*known.record.done, *due)
        if visit.action != "close" or not closing_hazard(case, known, so_far, visit.target, now):
            due.append(visit)
    return due
