"""The verifier: every rule that a plan or a run breaks. It imports no planner or model."""

import math
from collections.abc import Iterator, Mapping, Sequence

from restoration.case.choices import in_service, without_units
from restoration.case.knowledge import Damage, Knowledge
from restoration.case.model import ASSESSORS, Case
from restoration.case.reports import report_minutes, timetabled
from restoration.case.run import Plan, Run, unserved_kwh
from restoration.case.strategies import as_reported, first_move, scale_repairs
from restoration.case.timeline import SWITCHING, Step, Visit
from restoration.network.safety import mends, repaired_at, unsafe_lines
from restoration.verify.assessors import inspection_violations
from restoration.verify.crews import EPS, crew_violations, shortcuts
from restoration.verify.islands import energized
from restoration.verify.step import StepVerifier

KWH = 0.5


def verify_run(case: Case, run: Run) -> list[str]:
    """Every rule that the run breaks, judged against the case's true faults."""
    if run.inspections is not None:
        missed = sorted(case.patrol_minute.keys() - {each.line for each in run.inspections})
        broken = [f"{line} is never patrolled" for line in missed]
        if broken := [*inspection_violations(case, run.inspections), *broken]:
            return broken
        case = timetabled(case, run.inspections)
    start = first_move(case, run.strategy)
    case = as_reported(scale_repairs(case, run.repair_scale), run.strategy)
    damage = [
        Damage(f.line, f.repair_minutes, f.needs, case.patrol_minute.get(f.line, 0))
        for f in case.faults
    ]
    known = Knowledge(0, frozenset(), tuple(damage), physics=run.physics)
    found = [
        *_violations(case, run.visits, run.steps, known, case.patrol_minute),
        *shortcuts(case, run.visits, 0),
        *_unfinished(case, run.visits, run.steps, damage),
    ]
    for visit in run.visits:
        if visit.crew == ASSESSORS and run.strategy != "isolate-first":
            found.append(f"assessors do no switching in a {run.strategy} run")
        elif visit.crew != ASSESSORS and visit.depart < start - EPS:
            found.append(f"{visit.crew} sets out before minute {start:g}")
    if abs(run.unserved_kwh - (actual := unserved_kwh(case, run.steps))) > KWH:
        found.append(f"unserved_kwh should be {actual:.1f}")
    return found


def verify_plan(case: Case, plan: Plan) -> list[str]:
    """Every rule that the plan breaks from its own minute on, judged by what is known."""
    known = plan.knowledge
    out = set(plan.controls.lockouts)
    if plan.stage == "ordered":
        out |= {s.id for s in case.sources if s.kind == "generator" and s.id not in plan.running}
    case = without_units(in_service(case, known.choices), out)
    never = dict.fromkeys(known.unchecked, math.inf)
    found = list(_violations(case, plan.visits, plan.steps, known, never))
    present = [step for step in plan.steps if step.minute == case.settings.boundary(known.minute)]
    if not present or not known.tripped.issubset(present[0].open_switches):
        found.append("the present step is missing, or closes a breaker that has just tripped")
    found += _against_record(plan)
    found += _against_choices(case, plan)
    found += inspection_violations(case, plan.inspections)
    if plan.stage in ("first", "settled"):
        found += _unfinished(case, plan.visits, plan.steps, known.damage)
        missed = known.unchecked.difference(report_minutes(case, known, plan.inspections))
        found += (f"no team is to patrol {line}" for line in sorted(missed))
    return found


def later_rule_violations(case: Case, plan: Plan) -> Iterator[str]:
    """Rules that each new plan keeps to, though plans that earlier releases stored may not."""
    case = in_service(case, plan.knowledge.choices)
    yield from _live_in_mid_step(case, plan)
    yield from shortcuts(case, plan.visits, plan.knowledge.minute)


def _against_record(plan: Plan) -> Iterator[str]:
    """A plan carries on what the crews have begun, and makes up no past of its own."""
    known, now = plan.knowledge, plan.knowledge.minute
    if known.record.minute < now:  # it was stored with its past
        return
    for visit in plan.future.visits:
        begun, job = known.record.current(visit.crew), f"{visit.action} {visit.target}"
        same = begun and (begun.depart, begun.target) == (visit.depart, visit.target)
        if visit.end < now - EPS or (visit.depart < now and not same):
            yield f"{visit.crew} has not set out to {job}"
        elif visit.repairing_at(now) and not (begun and same and begun.start == visit.start):
            yield f"{visit.crew} has not begun to {job}"
        elif known.choices.confirm and visit.end <= now and _changes_network(known, visit):
            yield f"it is not confirmed that {visit.crew} has done its job: {job}"


def _changes_network(known: Knowledge, visit: Visit) -> bool:
    return visit.action in SWITCHING or any(mends(visit, damage) for damage in known.damage)


def _live_in_mid_step(case: Case, plan: Plan) -> Iterator[str]:
    """Between step boundaries, a crew moves a switch only if both its sides are dead."""
    known, step = plan.knowledge, case.settings.step_minutes
    for visit in plan.visits:
        began = case.settings.boundary(visit.end) - step
        between = known.minute <= began and visit.end < began + step - EPS
        if not (between and visit.action in SWITCHING) or visit.crew == ASSESSORS:
            continue
        switch, unsafe = case.switch[visit.target], unsafe_lines(known, plan.visits, began)
        if began <= plan.steps[-1].minute and any(
            switch.line in island.lines or switch.at in island.buses
            for island in energized(case, plan.steps[began // step], unsafe)
        ):
            yield f"{visit.crew} would {visit.action} {switch.id} beside a live line, in mid-step"


def _against_choices(case: Case, plan: Plan) -> Iterator[str]:
    now, choices = plan.knowledge.minute, plan.knowledge.choices
    by_hand = sorted((v for v in plan.visits if v.action in SWITCHING), key=lambda v: v.end)
    # A plan that was stored with its past counts switching as fixed from its start.
    record = plan.knowledge.record
    ahead = (
        plan.future.visits if record.minute == now else [v for v in plan.visits if v.start >= now]
    )
    closed = {switch.id: switch.closed for switch in case.switches if switch.hand_operated}
    closed |= {visit.target: visit.action == "close" for visit in by_hand if visit not in ahead}
    to_move = {name for name, shut in choices.locked.items() if closed.get(name, shut) != shut}
    for visit in (v for v in ahead if v.action != "divert" and not v.repairing_at(now)):
        if visit.target in choices.locked and visit.target not in to_move:
            yield f"{visit.crew} visits {visit.target}, which is locked"
        chosen = plan.stage != "ordered" and visit.start >= now and not visit.entered
        if chosen and choices.pins.get(visit.target, visit.crew) != visit.crew:
            yield f"{visit.crew} visits {visit.target}, which is pinned to another crew"
        if now < choices.delays.get(visit.crew, 0) > visit.depart + EPS:
            yield f"{visit.crew} sets out while it is delayed"
    for visit in (v for v in plan.visits if v.standby and v.arrive > now):
        if now < choices.delays.get(visit.crew, 0) > visit.depart + EPS:
            yield f"{visit.crew} drives on while it is delayed"
    for each in plan.inspections if choices.delays else ():
        if now <= each.start < choices.delays.get(each.assessor, 0) - EPS:
            yield f"{each.assessor} patrols {each.line} while it is delayed"
    for name in (name for name, shut in choices.locked.items() if not shut):
        opened = [visit.end for visit in by_hand if visit.target == name]
        for step in (step for step in plan.steps if step.minute >= max([now, *opened])):
            if name not in step.open_switches:
                yield f"minute {step.minute}: {name} is locked open"
    for name, shut in choices.stuck.items():
        if any(step.minute >= now and (name in step.open_switches) == shut for step in plan.steps):
            yield f"{name} moves, though it is stuck"


def _violations(
    case: Case,
    visits: Sequence[Visit],
    steps: Sequence[Step],
    known: Knowledge,
    checked_at: Mapping[str, float],
) -> Iterator[str]:
    damage, now = known.damage, known.minute
    if [step.minute for step in steps] != [
        n * case.settings.step_minutes for n in range(len(steps))
    ]:
        yield "the steps do not run from minute 0 without a gap"
    yield from crew_violations(case, visits, damage, now, known.record)
    yield from _storage(case, steps)
    safe_from = dict(checked_at)
    for report in damage:
        safe_from[report.line] = max(repaired_at(report, visits), checked_at.get(report.line, 0))
    by_hand = sorted((v for v in visits if v.action in SWITCHING), key=lambda v: v.end)
    last, verifier = None, StepVerifier(case, known.physics)
    for n, step in enumerate(steps):
        if step.minute < now:
            continue
        found = list(_manual_switches(case, by_hand, step))
        unsafe = {line for line, minute in safe_from.items() if minute > step.minute + EPS}
        loads = case.factors(step.minute), case.settings.cold_load_factor > 1 and n
        # Most steps repeat the one before, and would only repeat its verdict.
        if (this := (step.open_switches, step.served, step.output, unsafe, loads)) != last:
            found += verifier.violations(step, unsafe, steps[:n])
        last = this
        yield from (f"minute {step.minute}: {text}" for text in found)
    yield from (f"minute {minute}: {text}" for minute, text in verifier.ac_violations())


def _manual_switches(case: Case, by_hand: Sequence[Visit], step: Step) -> Iterator[str]:
    closed = {switch.id: switch.closed for switch in case.switches if switch.hand_operated}
    closed |= {v.target: v.action == "close" for v in by_hand if v.end <= step.minute + EPS}
    opened = set(step.open_switches)
    for name, is_closed in closed.items():
        if is_closed == (name in opened):
            yield f"{name} has moved with no crew's visit"


def _storage(case: Case, steps: Sequence[Step]) -> Iterator[str]:
    for unit in case.storage:
        energy = unit.e_start_kwh
        for step in steps[:-1]:
            if output := step.output.get(unit.id):
                energy -= unit.drain(output.p_kw, case.settings.step_minutes / 60)
            if not unit.e_min_kwh - KWH <= energy <= unit.e_max_kwh + KWH:
                yield f"minute {step.minute}: {unit.id} would hold {energy:.0f} kWh"
                break


def _unfinished(
    case: Case, visits: Sequence[Visit], steps: Sequence[Step], damage: Sequence[Damage]
) -> Iterator[str]:
    for report in damage:
        repairs = sum(mends(visit, report) for visit in visits)
        # A fault that no crew can take is left isolated.
        if repairs > 1 or (repairs == 0 and case.repairable(report.needs)):
            yield f"{report.line} is repaired {repairs} times"
    if not steps or any(visit.end > steps[-1].minute + EPS for visit in visits):
        yield "the steps end before the crews do"
