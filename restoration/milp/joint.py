"""The joint model: the paper's one MILP for crews, switches and power flow over all the steps."""

from collections.abc import Sequence
from dataclasses import dataclass

import mip

from restoration.milp.cold_load import constraint_cold_load
from restoration.milp.continuity import dropped_weighted_kw
from restoration.milp.coupling import (
    constraint_live_switching,
    constraint_manual_switching,
    constraint_substation_live,
    constraint_unsafe_dead,
)
from restoration.milp.dispatch import Period, running_cost
from restoration.milp.distflow import add_distflow
from restoration.milp.injections import Injections, add_injections
from restoration.milp.routing import Arc, Work, add_routing
from restoration.milp.solver import SolveOutcome, find, fixed, prove
from restoration.milp.stock import add_stock
from restoration.milp.storage import constraint_storage_energy, constraint_storage_mode
from restoration.milp.topology import Topology, add_topology
from restoration.network.trees import TreeBuilder
from restoration.network.zone_graph import ZoneGraph, bits
from restoration.powerflow.conditions import Conditions


@dataclass(frozen=True)
class Stage:
    """One step, as it stands whatever the routes."""

    conditions: Conditions  # loads that nothing could reach weigh 0
    hours: float  # for how long its unserved load is charged
    unsafe: int  # zones that no task can mend
    shut: int  # manual switches that stand closed, unless a task moves them
    held: int  # remote switches that must stay as they were


@dataclass(frozen=True)
class InitialState:
    """The network as the joint model finds it."""

    closed: int
    served: Sequence[frozenset[int]]  # in each step from minute 0 to the present
    energy: Sequence[float]


@dataclass(frozen=True)
class Prices:
    manual_job: float
    remote_move: float
    microgrid: float  # for each that is still running in the last step
    drop_hours: float


@dataclass(frozen=True)
class JointSolution:
    """The joint model's decisions: arcs driven, when jobs count, and each step's network."""

    arcs: frozenset[Arc]
    counts_from: dict[int, int]  # by task: the number of its first step
    periods: list[Period]  # one a step


class JointModel:
    def __init__(
        self,
        model: mip.Model,
        grid: ZoneGraph,
        trees: TreeBuilder,
        work: Work,
        boundaries: range,
        stages: Sequence[Stage],
        start: InitialState,
        prices: Prices,
    ) -> None:
        self.model, self._grid, self._work, self._stages = model, grid, work, stages
        self.routing = add_routing(model, work, boundaries)
        add_stock(model, work, self.routing, {r.id: r.size for r in grid.case.resources})
        self._served: list[dict[int, mip.Var | int]] = [dict.fromkeys(s, 1) for s in start.served]
        self._steps = [self._add_step(trees, t, minute) for t, minute in enumerate(boundaries)]
        topologies = [topology for topology, _ in self._steps]
        constraint_live_switching(model, grid, topologies, work.tasks, self.routing, boundaries)
        hours = boundaries.step / 60
        modelled = [(hours, [made]) for _, made in self._steps]
        constraint_storage_energy(model, grid, start.energy, modelled)
        objective = self._objective(start, prices)
        # As a variable, the constant counts in the solver's relative gap and in a written model.
        one = model.add_var("one", lb=1, ub=1)
        model.objective = mip.minimize(objective - objective.const + objective.const * one)

    def _add_step(self, trees: TreeBuilder, t: int, minute: int) -> tuple[Topology, Injections]:
        model, grid, stage, tasks = self.model, self._grid, self._stages[t], self._work.tasks
        zones = [1 << zone for zone in range(grid.zone_count)]
        topology = add_topology(model, grid, zones, bits(grid.manual | grid.remote))
        done = [steps[t] for steps in self.routing.done]
        dead, stuck = stage.unsafe, stage.shut
        for task, earliest in zip(tasks, self.routing.earliest, strict=True):
            if task.action == "repair":
                dead |= (earliest > minute + 1e-6) << task.where
            elif earliest <= minute + 1e-6:
                stuck &= ~(1 << task.where)
        usable = (grid.manual | grid.remote) & ~grid.switches_at(dead := grid.spread(dead, stuck))
        alive = grid.spread(grid.firm & ~dead, usable)
        constraint_manual_switching(model, grid, topology, stage.shut, tasks, done)
        constraint_unsafe_dead(model, topology, sum(zones) & ~alive, tasks, done)
        constraint_substation_live(model, grid, topology, stage.unsafe, tasks, done)

        made = add_injections(model, grid, alive, stage.conditions, topology.live, whole=True)
        constraint_storage_mode(model, grid, made)
        constraint_cold_load(model, grid, stage.conditions, made, self._served)
        inside = usable & grid.switches_at(alive)
        joined = {switch: topology.joined[switch] for switch in bits(inside)}
        blocks, tightening = [z for z in zones if z & alive], stage.conditions.tightening
        add_distflow(model, grid, trees, blocks, 0, joined, made.terms, tightening)
        self._served.append(dict(made.served))
        return topology, made

    def _objective(self, start: InitialState, prices: Prices) -> mip.LinExpr:
        """The paper's (1), as a cost: what is not served, and what switching is worth."""
        model, grid = self.model, self._grid
        visits = zip(self._work.tasks, self.routing.done, strict=True)
        cost = [prices.manual_job * done[-1] for task, done in visits if task.action != "repair"]
        closed: dict[int, mip.Var | int] = {s: start.closed >> s & 1 for s in bits(grid.remote)}
        served: dict[int, mip.Var | int] = dict.fromkeys(
            start.served[-1] if start.served else (), 1
        )
        for stage, (topology, made) in zip(self._stages, self._steps, strict=True):
            weighted_kw = stage.conditions.weighted_kw
            cost.append(
                stage.hours * (float(weighted_kw.sum()) - made.weighted_kw(stage.conditions))
            )
            cost.append(
                prices.drop_hours * dropped_weighted_kw(model, weighted_kw, served, made.served)
            )
            for switch, was in closed.items():
                move, now = (
                    model.add_var(ub=int(not stage.held >> switch & 1)),
                    topology.closed[switch],
                )
                model.add_constr(move >= now - was)
                model.add_constr(move >= was - now)
                cost.append(prices.remote_move * move)
            closed, served = {s: topology.closed[s] for s in closed}, dict(made.served)
        cost += [prices.microgrid * root for root in self._steps[-1][0].roots]
        return mip.xsum(cost)

    def start_from(self, solution: JointSolution, seconds: float) -> bool:
        """Hand the solver this schedule as its first answer. False if it is not in the model."""
        if not solution.arcs <= self.routing.arcs.keys():
            return False
        values = [(var, int(arc in solution.arcs)) for arc, var in self.routing.arcs.items()]
        for task, done in enumerate(self.routing.done):
            first = solution.counts_from.get(task, len(done))
            values += [(var, int(t >= first)) for t, var in enumerate(done)]
        for period, (topology, made) in zip(solution.periods, self._steps, strict=True):
            values += [(var, period.closed >> s & 1) for s, var in topology.closed.items()]
            values += [(var, int(bus in period.served)) for bus, var in made.served.items()]
        if any(not var.lb <= value <= var.ub for var, value in values):
            return False
        with fixed(values):
            if not find(self.model, seconds):
                return False
            # Every variable, since python-mip gives HiGHS a zero for any that is left out.
            whole = [(var, var.x) for var in self.model.vars]
        self.model.start = whole
        return True

    def solve(
        self, seconds: float, nodes: int | None = None
    ) -> tuple[SolveOutcome, JointSolution | None]:
        outcome = prove(self.model, seconds, nodes)
        return outcome, self._solution() if outcome.found else None

    def with_least_running(self, seconds: float) -> JointSolution | None:
        """Among the dispatches equal to the solution's, one that runs no unit for nothing."""
        decided = [(var, round(var.x)) for var in self.model.vars if var.var_type != mip.CONTINUOUS]
        with fixed(decided):
            running = mip.xsum(running_cost(self._grid, made) for _, made in self._steps)
            self.model.objective, self.model.start = mip.minimize(1e5 * running), decided
            return self._solution() if find(self.model, seconds) else None

    def _solution(self) -> JointSolution:
        periods = []
        for stage, (topology, made) in zip(self._stages, self._steps, strict=True):
            closed = sum(1 << switch for switch, var in topology.closed.items() if var.x > 0.5)
            live = sum(1 << zone for zone, var in topology.live.items() if var.x > 0.5)
            islands = tuple(zones for zones, _ in self._grid.islands(live, closed))
            served = frozenset(bus for bus, var in made.served.items() if var.x > 0.5)
            periods.append(
                Period(1, closed, stage.conditions, islands, served, made.solved_output())
            )
        return JointSolution(
            frozenset(arc for arc, var in self.routing.arcs.items() if var.x > 0.5),
            {
                task: sum(var.x < 0.5 for var in done)
                for task, done in enumerate(self.routing.done)
                if done[-1].x > 0.5
            },
            periods,
        )
