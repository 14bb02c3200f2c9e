"""One re-plan as the joint model sees it, and what a plan costs in it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from restoration.case.run import Plan
from restoration.case.timeline import SWITCHING, Visit
from restoration.milp.dispatch import Period
from restoration.milp.joint import InitialState, JointModel, JointSolution, Prices, Stage
from restoration.milp.routing import Arc, Routing, Task, Truck, Work
from restoration.milp.solver import joint_model
from restoration.network.safety import unsafe_lines
from restoration.network.zone_graph import bits
from restoration.planning.costs import DROP_HOURS
from restoration.planning.replan import Replan
from restoration.planning.switching.branch_exchange import MICROGRID_MOVES
from restoration.planning.switching.under_ac import tightened
from restoration.powerflow.conditions import conditions_at

# Once every line is checked, the last step holds for good. Load it leaves dark costs this long.
LAST_STEP_HOURS = 100


class ModelInput:
    """The tasks, steps and prices of one re-plan, for the joint model."""

    def __init__(self, replan: Replan, horizon: int) -> None:
        self._replan, self._grid, self._jobs = replan, replan.context.grid, replan.jobs
        present, costs, grid = replan.present, replan.context.costs, replan.context.grid
        self.boundaries = range(present.boundary, horizon + 1, grid.case.settings.step_minutes)
        shut = replan.simulator.start.shut
        self.job_numbers, tasks = self._tasks(shut)
        trucks = [Truck(state.free, state.crew.capacity, state.stock) for state in present.crews]
        self.work = Work(tasks, trucks, self._travel)
        self._stages = self._stage_list(shut)
        served = [frozenset(grid.bus_index[bus] for bus in step.served) for step in present.steps]
        self._start = InitialState(grid.closed_mask(present.open_switches), served, present.energy)
        microgrid = MICROGRID_MOVES * costs.remote_move
        self._prices = Prices(costs.manual_job, costs.remote_move, microgrid, DROP_HOURS)

    def _tasks(self, shut: int) -> tuple[list[int], list[Task]]:
        """Every repair, and two visits to each manual switch: to move it, and to move it back."""
        jobs, present = self._jobs, self._replan.present
        numbers, after = list(jobs.repairs), {}
        for switch, opening in jobs.opening.items() if present.crews else ():
            after[len(numbers) + 1] = len(numbers)
            numbers += [opening, opening + 1][:: 1 if shut >> switch & 1 else -1]
        tasks = [
            Task(j.action, j.target, j.where, j.minutes, j.needs, j.space, after.get(n))
            for n, j in enumerate(jobs.table[number] for number in numbers)
        ]
        for n, able in enumerate(jobs.able[number] for number in numbers):
            if len(able) == 1 < len(present.crews):
                tasks[n] = tasks[n]._replace(crew=able[0])
        return numbers, tasks

    def _travel(self, arc: Arc) -> float:
        origin: int | str = ~arc.origin if arc.origin < 0 else self.work.tasks[arc.origin].target
        way = origin, self.work.tasks[arc.task].target
        return self._jobs.detour(*way)[0] if arc.by_depot else self._jobs.trip(*way)

    def _stage_list(self, shut: int) -> list[Stage]:
        grid, present = self._grid, self._replan.present
        known, last = present.knowledge, self.boundaries[-1]
        tasked = {task.target for task in self.work.tasks} - known.unchecked
        unsafe = [
            grid.zone_mask(unsafe_lines(known, present.visits, minute) - tasked)
            for minute in self.boundaries
        ]
        reach = grid.parts(unsafe[-1], 0, grid.manual | grid.remote)
        reachable = np.isin(grid.bus_zones, list(bits(sum(part.zones for part in reach))))
        stages = []
        for minute, zones in zip(self.boundaries, unsafe, strict=True):
            conditions = conditions_at(grid, minute, known.physics)
            conditions = replace(conditions, weighted_kw=conditions.weighted_kw * reachable)
            for_good = minute == last and not known.unchecked
            hours = LAST_STEP_HOURS if for_good else self.boundaries.step / 60
            held = grid.switch_mask(known.tripped) if minute == present.boundary else 0
            stages.append(Stage(conditions, hours, zones, shut, held))
        return stages

    def tighten(self, periods: Sequence[Period]) -> bool:
        """In each step, tighten the limits that its period nears under AC. Whether any changed."""
        before, trees = self._stages, self._replan.values.trees
        self._stages = [
            replace(stage, conditions=tightened(self._grid, trees, period, stage.conditions))
            for stage, period in zip(before, periods, strict=True)
        ]
        pairs = zip(before, self._stages, strict=True)
        return any(old.conditions.tightening != new.conditions.tightening for old, new in pairs)

    def build(self, solver: str) -> JointModel:
        model, trees = joint_model(solver), self._replan.values.trees
        scope = self.work, self.boundaries, self._stages, self._start, self._prices
        return JointModel(model, self._grid, trees, *scope)

    def _ahead(self, plan: Plan) -> tuple[list[Visit], list[Period]]:
        """The plan's jobs not yet begun, and its steps from now, the last held to the horizon."""
        grid = self._grid
        periods = []
        for minute, stage in zip(self.boundaries, self._stages, strict=True):
            step = plan.steps[min(minute // self.boundaries.step, len(plan.steps) - 1)]
            on = (grid.bus_index[bus] for bus in step.served)
            served = frozenset(bus for bus in on if stage.conditions.load[bus])
            closed = grid.closed_mask(step.open_switches)
            periods.append(Period(1, closed, stage.conditions, (), served, {}))
        return self._replan.present.knowledge.record.to_do(plan.visits), periods

    def cost(self, plan: Plan) -> float:
        """The model's objective, worked out from the plan alone."""
        grid, prices, (visits, periods) = self._grid, self._prices, self._ahead(plan)
        cost = prices.manual_job * sum(visit.action in SWITCHING for visit in visits)
        closed, served = self._start.closed, [frozenset(), *self._start.served][-1]
        for stage, period in zip(self._stages, periods, strict=True):
            weighted_kw = stage.conditions.weighted_kw
            cost += stage.hours * (weighted_kw.sum() - weighted_kw[list(period.served)].sum())
            cost += prices.drop_hours * weighted_kw[list(served - period.served)].sum()
            cost += prices.remote_move * ((closed ^ period.closed) & grid.remote).bit_count()
            closed, served = period.closed, period.served
        with_load = sum({1 << grid.bus_zone[bus] for bus in served if weighted_kw[bus]})
        adrift = with_load & ~grid.spread(grid.substations, closed)
        return float(cost + prices.microgrid * len(list(grid.islands(adrift, closed))))

    def solution(self, plan: Plan, routing: Routing) -> JointSolution | None:
        """None if the plan has a job that the model lacks, such as a third visit to a switch."""
        (visits, periods), settings = self._ahead(plan), self._grid.case.settings
        unused = {(task.action, task.target): n for n, task in enumerate(self.work.tasks)}
        arcs, counts_from = set(), {}
        for crew, state in enumerate(self._replan.present.crews):
            origin, by_depot = ~crew, False
            for visit in (visit for visit in visits if visit.crew == state.crew.id):
                if visit.action == "restock":
                    by_depot = True
                    continue
                if (task := unused.pop((visit.action, visit.target), None)) is None:
                    return None
                # The model keeps only one of the two ways, where the other gains nothing.
                arc = Arc(origin, task, by_depot)
                arcs.add(arc if arc in routing.arcs else arc._replace(by_depot=not by_depot))
                counts_from[task] = self.boundaries.index(settings.boundary(visit.end))
                origin, by_depot = task, False
        return JointSolution(frozenset(arcs), counts_from, periods)
