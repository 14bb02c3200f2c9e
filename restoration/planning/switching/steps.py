"""With the crews' schedule fixed, settle each step's switches, whole loads, PV and storage."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby

import numpy as np

from restoration.case.cold_load import cold_buses
from restoration.case.timeline import Output, Step
from restoration.milp.dispatch import Period
from restoration.milp.one_step import solve_one_step
from restoration.network.zone_graph import Part, ZoneGraph
from restoration.planning.costs import DROP_HOURS, Costs
from restoration.planning.present import PresentState
from restoration.planning.request import Poll
from restoration.planning.schedule import NetworkState
from restoration.planning.switching.branch_exchange import (
    MICROGRID_MOVES,
    BranchExchange,
    StepSetting,
)
from restoration.planning.switching.cold_turns import COLD_TURN_WEIGHT, ColdTurns
from restoration.planning.switching.multi_period import refine_cold_pickup, refine_dispatch
from restoration.planning.switching.state_values import SOLVER_LOADS, WHOLE_LOADS, StateValues
from restoration.planning.switching.under_ac import served_by
from restoration.powerflow.conditions import Conditions, conditions_at
from restoration.powerflow.load_shedding import IslandDispatcher

# The last step holds for good, so it switches for any load at all.
LAST_STEP_HOURS = 1e4


class StepScheduler:
    """Turns the network states that the crews bring about into a plan's steps."""

    def __init__(
        self, values: StateValues, present: PresentState, costs: Costs, poll: Poll
    ) -> None:
        self._values, self._present, self._costs, self._poll = values, present, costs, poll
        self._grid = grid = values.grid
        self._step_hours = grid.case.settings.step_minutes / 60
        self._served = frozenset(grid.bus_index[bus] for bus in present.served)
        self._cold_loads = grid.case.settings.cold_load_factor > 1

    def steps(
        self,
        states: Mapping[int, NetworkState],
        last: int,
        *,
        solver: bool,
        held: int | None = None,
        quick: bool = False,
    ) -> list[Step]:
        """The steps from the present one to minute `last`, given the state from each minute.

        With a `held` mask, the remote switches stand as it says, but for what safety demands.
        If `quick`, they are chosen on the linear model until the last state, and AC only sheds.
        """
        grid, present = self._grid, self._present
        closed = grid.closed_mask(present.open_switches) if held is None else held
        served = self._served
        energy = list(present.energy)
        periods: list[Period] = []
        history = [step.served for step in present.steps]
        intervals = self._intervals(states, last)
        left = sum(len(minutes) for _, _, minutes in intervals)
        turns = ColdTurns(self._values, present.knowledge)
        for n, (state, free, minutes) in enumerate(intervals):
            self._poll()
            # A choice lasts until the state changes, however the sun and the loads may vary.
            same = next(groupby(intervals[n:], key=lambda interval: interval[:2]))[1]
            hours = sum(len(interval[2]) for interval in same) * self._step_hours
            cold = cold_buses(grid.case, history)
            conditions = conditions_at(grid, minutes[0], present.knowledge.physics, cold)
            # Storage is spread over all the steps left, so that it drops nobody by running out.
            rationed = self._rationed(conditions, energy, left * self._step_hours)
            weighted = _with_disconnection_penalty(rationed, served, hours)
            weighted.weighted_kw[list(turns.first)] *= COLD_TURN_WEIGHT
            lasts = LAST_STEP_HOURS if n == len(intervals) - 1 else hours
            setting = StepSetting(closed, self._costs.remote_move / lasts, weighted)
            parts = grid.parts(grid.spread(*state), state.shut, free)
            if quick and n < len(intervals) - 1 and (linear := self._values.exchange.linear):
                lossless = replace(setting, conditions=replace(weighted, ac=False))
                chosen = sum(self._exchanged(linear, part, lossless) for part in parts)
            elif held is None:
                chosen = sum(self._switches(part, setting, solver=solver) for part in parts)
            else:
                chosen = sum(self._values.exchange.radial(part, closed) for part in parts)
            period = self._dispatch(parts, chosen, weighted, len(minutes), conditions, energy)
            closed = self._all_switches(state, parts, period, closed)
            periods.append(replace(period, closed=closed))
            served, left = period.served, left - len(minutes)
            if self._cold_loads:
                history.append(as_steps(grid, [period], 0)[0].served)
                warming = not cold.isdisjoint(history[-1])
                if held is None and not left and turns.go_on(periods, minutes[0], warming=warming):
                    minute = minutes[0] + grid.case.settings.step_minutes
                    intervals.append((state, grid.remote, [minute]))
                    left = 1
        periods = turns.to_best_ending(periods)
        if solver and self._cold_loads:
            periods = refine_cold_pickup(self._values, periods, present)
        elif solver:
            periods = refine_dispatch(self._values, periods, self._served, present.energy)
        return as_steps(grid, periods, present.boundary)

    def _intervals(
        self, states: Mapping[int, NetworkState], last: int
    ) -> list[tuple[NetworkState, int, list[int]]]:
        """Runs of steps with one state, one set of switches free to move, and the same profiles."""
        grid, case, first = self._grid, self._grid.case, self._present.boundary
        tripped = grid.switch_mask(self._present.knowledge.tripped)
        keyed, state = [], states[first]
        for minute in range(first, last + 1, case.settings.step_minutes):
            state = states.get(minute, state)
            free = grid.remote & ~tripped if minute == first else grid.remote
            loads = case.factors(minute), self._cold_loads and minute
            keyed.append(((NetworkState(grid.spread(*state), state.shut), free, loads), minute))
        intervals = groupby(keyed, key=lambda pair: pair[0])
        return [(key[0], key[1], [minute for _, minute in pairs]) for key, pairs in intervals]

    def _rationed(
        self, conditions: Conditions, energy: Sequence[float], hours: float
    ) -> Conditions:
        case, p_max = self._grid.case, conditions.p_max.copy()
        for u, (unit, held) in enumerate(zip(case.storage, energy, strict=True), len(case.sources)):
            spare = max(0, held - unit.e_min_kwh) * unit.discharge_efficiency
            p_max[u] = min(unit.p_max_kw, spare / hours)
        return replace(conditions, p_max=p_max)

    def _exchanged(self, exchange: BranchExchange, part: Part, setting: StepSetting) -> int:
        if not part.free:
            return part.shut
        known = self._values.confirmed.get(part)
        starts = [setting.before, *([known.closed] if known else []), self._grid.normal]
        return exchange.best(part, starts, setting).closed

    def _switches(self, part: Part, setting: StepSetting, *, solver: bool) -> int:
        values, grid = self._values, self._grid
        exchanged = self._exchanged(values.exchange, part, setting)
        loads = values.loads(part)
        if not (solver and part.free) or loads > SOLVER_LOADS:
            return exchanged
        whole = loads <= WHOLE_LOADS
        served = partial(
            served_by, grid, values.trees, part, conditions=setting.conditions, whole=whole
        )
        weighted_kw, tightening = served(exchanged)
        if weighted_kw >= setting.conditions.weighted_kw[grid.buses_in(part.zones)].sum() - 1e-6:
            return exchanged
        found = solve_one_step(
            grid,
            values.trees,
            part,
            replace(setting.conditions, tightening=tightening),
            whole=whole,
            before=setting.before,
            move_cost=setting.move_cost,
        )

        def price(closed: int) -> float:
            islands = grid.islands(
                part.zones & grid.firm & ~grid.spread(part.zones & grid.substations, closed), closed
            )
            moves = ((closed ^ setting.before) & part.free).bit_count()
            return setting.move_cost * (moves + MICROGRID_MOVES * len(list(islands)))

        if found is None:
            return exchanged
        # The model lets a dead section keep a loop, and power flow needs a tree.
        closed = values.exchange.radial(part, found.closed)
        gained = served(closed)[0] if setting.conditions.rechecked else found.weighted_kw
        better = gained - price(closed) > weighted_kw - price(exchanged) + 1e-6
        return closed if better else exchanged

    def _dispatch(
        self,
        parts: Sequence[Part],
        closed: int,
        weighted: Conditions,
        steps: int,
        conditions: Conditions,
        energy: list[float],
    ) -> Period:
        """Dispatch each island, and take what storage gives from `energy`."""
        grid, trees = self._grid, self._values.trees
        first_store = len(grid.case.sources)
        idle = replace(weighted, p_max=weighted.p_max * (np.arange(len(grid.units)) < first_store))
        islands, served = [], set()
        output: dict[int, complex] = {}
        for zones, inside in grid.islands(sum(part.zones for part in parts) & grid.firm, closed):
            # Among few loads, which of them fit matters.
            few = np.count_nonzero(conditions.load[grid.buses_in(zones)]) <= WHOLE_LOADS
            settle = IslandDispatcher.settle_carefully if few else IslandDispatcher.settle
            dispatch = settle(IslandDispatcher(grid, trees, zones, inside, idle))
            if not dispatch.complete and any(u >= first_store for u in grid.units_in(zones)):
                helped = settle(IslandDispatcher(grid, trees, zones, inside, weighted))
                dispatch = helped if helped.weighted_kw > dispatch.weighted_kw + 1e-6 else dispatch
            islands.append(zones)
            on = dispatch.buses[dispatch.share > 0.5]
            served |= set(on[conditions.load[on] != 0].tolist())
            output |= dispatch.output
        for n, unit in enumerate(grid.case.storage):
            energy[n] -= unit.drain(output.get(first_store + n, 0j).real, steps * self._step_hours)
        return Period(steps, closed, conditions, tuple(islands), frozenset(served), output)

    def _all_switches(
        self, state: NetworkState, parts: Sequence[Part], period: Period, before: int
    ) -> int:
        """Switches in dead sections stay as they were, unless they border an island."""
        grid = self._grid
        decided = grid.switches_at(sum(period.islands)) | sum(part.free for part in parts)
        return period.closed | state.shut | before & grid.remote & ~decided


def _with_disconnection_penalty(
    conditions: Conditions, served: frozenset[int], hours: float
) -> Conditions:
    """Loads that are on weigh more, by the price of dropping them."""
    weighted_kw = conditions.weighted_kw.copy()
    weighted_kw[list(served)] *= 1 + DROP_HOURS / hours
    return replace(conditions, weighted_kw=weighted_kw)


def as_steps(grid: ZoneGraph, periods: Sequence[Period], minute: int) -> list[Step]:
    steps = []
    for period in periods:
        on = set(period.served)
        with_load = sum({1 << grid.bus_zone[bus] for bus in on})
        for zones in period.islands:
            if zones & (with_load | grid.substations):
                on |= {bus for bus in grid.buses_in(zones) if not period.conditions.load[bus]}
        served = tuple(grid.case.buses[bus].id for bus in sorted(on))
        output = {
            grid.units[unit].id: Output(round(kva.real, 3) + 0.0, round(kva.imag, 3) + 0.0)
            for unit, kva in sorted(period.output.items())
            if abs(kva) > 1e-3
        }
        opened = grid.open_names(period.closed)
        for _ in range(period.steps):
            steps.append(Step(minute, opened, served, output))
            minute += grid.case.settings.step_minutes
    return steps
