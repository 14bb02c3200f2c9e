"""Jobs that a crew must do next: one that the user has kept, and switching that is in hand."""

from restoration.planning.context import PlanningContext
from restoration.planning.jobs import Jobs
from restoration.planning.locks import Locks
from restoration.planning.present import CrewState, PresentState
from restoration.planning.schedule import ScheduleSimulator


def with_assignments(
    context: PlanningContext, present: PresentState, locks: Locks
) -> ScheduleSimulator:
    """The re-plan's simulator. A switching job that would wait for work which is not assigned
    yet is left to the planner."""
    wishes = ((state.crew.id, _assignment(context, present, state)) for state in present.crews)
    assigned = {crew: job for crew, job in wishes if job}
    while True:
        jobs = Jobs(context.grid, context.roads, present, locks, assigned)
        simulator = ScheduleSimulator(context.grid, jobs, {})
        schedule = simulator.play(((),) * len(present.crews)) if assigned else None
        if not (schedule and schedule.stuck):
            return simulator
        stuck = {(jobs.table[n].action, jobs.table[n].target) for n in schedule.stuck}
        # If only a lock's job is stuck, then some crew's closing is in its way.
        crews = [crew for crew, job in assigned.items() if job in stuck] or list(assigned)
        del assigned[crews[0]]


def _assignment(
    context: PlanningContext, present: PresentState, state: CrewState
) -> tuple[str, str] | None:
    case, choices, crew = context.case, present.knowledge.choices, state.crew
    job = choices.kept.get(crew.id)
    if state.trip and state.committed:
        job = state.trip.action, state.trip.target
    elif job is None or choices.pins.get(job[1], crew.id) != crew.id:
        return None
    if job[0] != "repair":
        return job if case.switch[job[1]].hand_operated else None
    needs = (damage.needs for damage in present.waiting if damage.line == job[1])
    return job if any(case.space(each) <= crew.capacity for each in needs) else None
