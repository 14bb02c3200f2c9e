"""Read a plan out of the joint model's answer."""

from collections.abc import Sequence
from dataclasses import replace

from restoration.case.cold_load import cold_buses
from restoration.case.run import Plan
from restoration.case.timeline import Step
from restoration.milp.dispatch import Period
from restoration.milp.joint import JointSolution
from restoration.network.zone_graph import mask_of
from restoration.planning.exact.model_input import ModelInput
from restoration.planning.jobs import DEPOT, Jobs, Leg, Route
from restoration.planning.replan import Replan
from restoration.planning.switching.steps import as_steps
from restoration.planning.switching.under_ac import mended
from restoration.powerflow.conditions import conditions_at


def read_plan(
    replan: Replan, model_input: ModelInput, solution: JointSolution, margin: float
) -> Plan:
    """Raises `UnsafePlanError` if the solver's answer breaks a rule."""
    jobs, numbers = replan.jobs, model_input.job_numbers
    following = {arc.origin: arc for arc in solution.arcs}
    legs = []
    for crew in range(len(replan.present.crews)):
        route: list[int] = []
        origin = ~crew
        while arc := following.get(origin):
            route += [DEPOT] * arc.by_depot + [numbers[arc.task]]
            origin = arc.task
        legs.append(_fewest_stops(jobs, crew, tuple(route)))
    due = {numbers[task]: model_input.boundaries[t] for task, t in solution.counts_from.items()}
    release = dict.fromkeys(numbers, 0.0)  # no job starts sooner
    for task, t in solution.counts_from.items():
        job = jobs.table[numbers[task]]
        live = sum(solution.periods[t - 1].islands) if t else -1
        if job.action != "repair" and live & mask_of(replan.context.grid.sides[job.where]):
            release[numbers[task]] = due[numbers[task]] - job.minutes
    ends = _ends(jobs, legs, due, release, margin)
    visits = [
        visit
        for crew, own in enumerate(legs)
        for visit in jobs.visits(crew, own, [ends[leg.job] for leg in own])
    ]
    steps = _steps(replan, solution)
    last = replan.last_step(max(ends.values(), default=0))
    while steps[-1].minute > last and _alike(*steps[-2:]):
        steps.pop()
    return replan.verified(visits, steps, "settled")


def as_drawn(replan: Replan, periods: Sequence[Period], *, mend: bool) -> list[Period]:
    """One period a step, with what cold loads draw in it, and if asked mended to hold under AC."""
    grid, present = replan.context.grid, replan.present
    history, energy, drawn = [step.served for step in present.steps], list(present.energy), []
    for n, period in enumerate(periods):
        minute = present.boundary + n * grid.case.settings.step_minutes
        conditions = conditions_at(
            grid, minute, present.knowledge.physics, cold_buses(grid.case, history)
        )
        period = replace(period, conditions=conditions)
        drawn.append(mended(grid, replan.values.trees, period, energy) if mend else period)
        history.append(as_steps(grid, drawn[-1:], minute)[0].served)
    return drawn


def _fewest_stops(jobs: Jobs, crew: int, route: Route) -> Sequence[Leg]:
    """A crew with time to spare may call at a depot for nothing, and the model does not mind."""
    legs = jobs.legs(crew, route) or ()
    for n in reversed([n for n, job in enumerate(route) if job == DEPOT]):
        fewer = jobs.legs(crew, route[:n] + route[n + 1 :]) or ()
        if all(new.minutes <= old.minutes for new, old in zip(fewer, legs, strict=True)):
            route, legs = route[:n] + route[n + 1 :], fewer
    return legs


def _ends(
    jobs: Jobs,
    legs: Sequence[Sequence[Leg]],
    due: dict[int, int],
    release: dict[int, float],
    margin: float,
) -> dict[int, float]:
    """Each job as soon as it can be, but a switch only within the step chosen for it."""
    step = jobs.case.settings.step_minutes
    ends: dict[int, float] = {}
    # In the second pass, a closing waits for the other work of its step as far as it can.
    for _ in range(2):
        for state, own in zip(jobs.present.crews, legs, strict=True):
            clock = state.free
            for n, (number, minutes, _depot) in enumerate(own):
                job = jobs.table[number]
                clock = max(clock + minutes, release[number] + job.minutes)
                if job.action != "repair":
                    clock = max(clock, due[number] - step + margin)
                if job.action == "close":
                    others = (end for other, end in ends.items() if due[other] == due[number])
                    clock = max(clock, min(_latest(own[n:], due), max(others, default=0)))
                ends[number] = clock
    return ends


def _latest(legs: Sequence[Leg], due: dict[int, int]) -> float:
    """The latest end of the first of these jobs that still has them all on time."""
    latest = float("inf")
    for leg in reversed(legs[1:]):
        latest = min(latest, due[leg.job]) - leg.minutes
    return min(latest, due[legs[0].job])


def _steps(replan: Replan, solution: JointSolution) -> list[Step]:
    periods = solution.periods
    if replan.present.knowledge.physics == "ac" or replan.context.case.phased:
        periods = as_drawn(replan, periods, mend=True)
    return as_steps(replan.context.grid, periods, replan.present.boundary)


def _alike(one: Step, other: Step) -> bool:
    return (one.open_switches, one.served) == (other.open_switches, other.served)
