"""With the crews' schedule fixed, settle each step's switches, whole loads, PV and storage."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from restoration.case.cold_load import cold_buses
from restoration.case.run import Step
from restoration.milp.dispatch import Period
from restoration.milp.one_step import solve_one_step
from restoration.network.conditions import Conditions, conditions_at
from restoration.network.grid import Part
from restoration.network.sweep import Sweep
from restoration.planning.costs import DROP_HOURS, Costs
from restoration.planning.present import Present
from restoration.planning.refine import is_short, refine_dispatch
from restoration.planning.request import Poll
from restoration.planning.steps import as_steps
from restoration.planning.switching import MICROGRID_MOVES, Setting
from restoration.planning.timeline import State
from restoration.planning.values import SOLVER_LOADS, WHOLE_LOADS, Values

# The last step holds for good, so it switches for any load at all.
LAST_STEP_HOURS = 1e4


class Finish:
    def __init__(self, values: Values, present: Present, costs: Costs, poll: Poll) -> None:
        self._values, self._present, self._costs, self._poll = values, present, costs, poll
        self._grid = grid = values.grid
        self._step_hours = grid.case.settings.step_minutes / 60
        self._served = frozenset(grid.bus_index[bus] for bus in present.served)
        self._cold_loads = grid.case.settings.cold_load_factor > 1

    def steps(
        self, states: Mapping[int, State], last: int, *, solver: bool, held: int | None = None
    ) -> list[Step]:
        """The steps from the present one to minute `last`, given the state from each minute.

        With a `held` mask, the remote switches stand as it says, but for what safety demands.
        """
        grid, present = self._grid, self._present
        closed = grid.closed_mask(present.open_switches) if held is None else held
        served = self._served
        energy = list(present.energy)
        periods: list[Period] = []
        history = [step.served for step in present.steps]
        spells = self._spells(states, last)
        left = sum(len(minutes) for _, _, minutes in spells)
        for n, (state, free, minutes) in enumerate(spells):
            self._poll()
            # A choice lasts until the state changes, however the sun and the loads may vary.
            same = next(groupby(spells[n:], key=lambda spell: spell[:2]))[1]
            hours = sum(len(spell[2]) for spell in same) * self._step_hours
            cold = cold_buses(grid.case, history)
            conditions = conditions_at(grid, minutes[0], cold)
            # Storage is spread over all the steps left, so that it drops nobody by running out.
            rationed = self._rationed(conditions, energy, left * self._step_hours)
            wishes = _keeping(rationed, served, hours)
            lasts = LAST_STEP_HOURS if n == len(spells) - 1 else hours
            setting = Setting(closed, self._costs.remote_move / lasts, wishes)
            parts = grid.parts(grid.spread(*state), state.shut, free)
            if held is None:
                chosen = sum(self._switches(part, setting, solver=solver) for part in parts)
            else:
                chosen = sum(self._values.switcher.radial(part, closed) for part in parts)
            period = self._dispatch(parts, chosen, wishes, len(minutes), conditions, energy)
            closed = self._all_switches(state, parts, period, closed)
            periods.append(replace(period, closed=closed))
            served, left = period.served, left - len(minutes)
            if self._cold_loads:
                history.append(as_steps(grid, [period], 0)[0].served)
                waiting = any(is_short(grid, period, zones) for zones in period.islands)
                if held is None and not left and waiting and cold.intersection(history[-1]):
                    # More can be picked up once these loads have warmed.
                    minute = minutes[0] + grid.case.settings.step_minutes
                    spells.append((state, grid.remote, [minute]))
                    left = 1
        # Who is cold depends on who was served, which the dispatch model would change.
        if solver and not self._cold_loads:
            periods = refine_dispatch(self._values, periods, self._served, present.energy)
        return as_steps(grid, periods, present.boundary)

    def _spells(self, states: Mapping[int, State], last: int) -> list[tuple[State, int, list[int]]]:
        """Runs of steps with one state, one set of switches free to move, and the same profiles."""
        grid, case, first = self._grid, self._grid.case, self._present.boundary
        tripped = grid.switch_mask(self._present.knowledge.tripped)
        keyed, state = [], states[first]
        for minute in range(first, last + 1, case.settings.step_minutes):
            state = states.get(minute, state)
            free = grid.remote & ~tripped if minute == first else grid.remote
            loads = case.factors(minute), self._cold_loads and minute
            keyed.append(((State(grid.spread(*state), state.shut), free, loads), minute))
        spells = groupby(keyed, key=lambda pair: pair[0])
        return [(key[0], key[1], [minute for _, minute in pairs]) for key, pairs in spells]

    def _rationed(
        self, conditions: Conditions, energy: Sequence[float], hours: float
    ) -> Conditions:
        case, p_max = self._grid.case, conditions.p_max.copy()
        for u, (unit, held) in enumerate(zip(case.storage, energy, strict=True), len(case.sources)):
            spare = max(0, held - unit.e_min_kwh) * unit.discharge_efficiency
            p_max[u] = min(unit.p_max_kw, spare / hours)
        return replace(conditions, p_max=p_max)

    def _switches(self, part: Part, setting: Setting, *, solver: bool) -> int:
        values, grid = self._values, self._grid
        if not part.free:
            return part.shut
        known = values.confirmed.get(part)
        starts = [setting.before, *([known.closed] if known else []), grid.normal]
        choice = values.switcher.best(part, starts, setting)
        loads = values.loads(part)
        if not solver or loads > SOLVER_LOADS:
            return choice.closed
        whole = loads <= WHOLE_LOADS
        islands = list(grid.islands(part.zones & grid.firm, choice.closed))
        sweeps = [Sweep(grid, values.forester, *island, setting.conditions) for island in islands]
        worth = sum((sweep.settle() if whole else sweep.estimate()).worth for sweep in sweeps)
        if worth >= setting.conditions.worth[grid.buses_in(part.zones)].sum() - 1e-6:
            return choice.closed
        found = solve_one_step(
            grid,
            values.forester,
            part,
            setting.conditions,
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
            return choice.closed
        # The model lets a dead section keep a loop, which no sweep can walk.
        closed = values.switcher.radial(part, found.closed)
        better = found.worth - price(closed) > worth - price(choice.closed) + 1e-6
        return closed if better else choice.closed

    def _dispatch(
        self,
        parts: Sequence[Part],
        closed: int,
        wishes: Conditions,
        steps: int,
        conditions: Conditions,
        energy: list[float],
    ) -> Period:
        """Sweep each island, and take what storage gives from `energy`."""
        grid, forester = self._grid, self._values.forester
        first_store = len(grid.case.sources)
        idle = replace(wishes, p_max=wishes.p_max * (np.arange(len(grid.units)) < first_store))
        islands, served = [], set()
        output: dict[int, complex] = {}
        for zones, inside in grid.islands(sum(part.zones for part in parts) & grid.firm, closed):
            # Among few loads, which of them fit matters.
            few = np.count_nonzero(conditions.load[grid.buses_in(zones)]) <= WHOLE_LOADS
            settle = Sweep.settle_carefully if few else Sweep.settle
            dispatch = settle(Sweep(grid, forester, zones, inside, idle))
            if not dispatch.complete and any(u >= first_store for u in grid.units_in(zones)):
                helped = settle(Sweep(grid, forester, zones, inside, wishes))
                dispatch = helped if helped.worth > dispatch.worth + 1e-6 else dispatch
            islands.append(zones)
            on = dispatch.buses[dispatch.share > 0.5]
            served |= set(on[conditions.load[on] != 0].tolist())
            output |= dispatch.output
        for n, unit in enumerate(grid.case.storage):
            energy[n] -= unit.drain(output.get(first_store + n, 0j).real, steps * self._step_hours)
        return Period(steps, closed, conditions, tuple(islands), frozenset(served), output)

    def _all_switches(
        self, state: State, parts: Sequence[Part], period: Period, before: int
    ) -> int:
        """Switches in dead sections stay as they were, unless they border an island."""
        grid = self._grid
        decided = grid.switches_at(sum(period.islands)) | sum(part.free for part in parts)
        return period.closed | state.shut | before & grid.remote & ~decided


def _keeping(conditions: Conditions, served: frozenset[int], hours: float) -> Conditions:
    """Loads that are on are worth more, by the price of dropping them."""
    worth = conditions.worth.copy()
    worth[list(served)] *= 1 + DROP_HOURS / hours
    return replace(conditions, worth=worth)
