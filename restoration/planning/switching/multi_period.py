"""Let the solver improve the islands' dispatch, looking across all the steps at once."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce
from itertools import chain
from operator import or_

import numpy as np

from restoration.case.cold_load import cold_buses
from restoration.milp.dispatch import Period, solve_dispatch
from restoration.network.zone_graph import ZoneGraph
from restoration.planning.costs import DROP_HOURS
from restoration.planning.present import PresentState
from restoration.planning.switching.state_values import SOLVER_LOADS, StateValues
from restoration.planning.switching.under_ac import mended, tightened
from restoration.powerflow.conditions import conditions_at

# The most load decisions in one model, and the most for which each step gets its own.
DECISIONS = 900
STEPWISE_DECISIONS = 300
COLD_DECISIONS = 100  # each of these is tied to those of several steps
# Under AC it is solved again, with newer gaps, if mending it lost this many times the solver's gap.
AC_ROUNDS = 2
WORTH_A_ROUND = 5


def refine_dispatch(
    values: StateValues,
    periods: list[Period],
    served_before: frozenset[int],
    energy: Sequence[float],
) -> list[Period]:
    grid = values.grid
    undecided = _undecided(grid, periods)
    sizes = _sizes(grid, periods, undecided)
    if sum(sizes) > DECISIONS or max(sizes) > SOLVER_LOADS:
        # Among so many loads, shedding by rank wastes little, but for microgrids and storage.
        stores = _storage_zones(grid)
        undecided = [
            [z for z in zones if z & stores or not z & grid.substations] for zones in undecided
        ]
        sizes = _sizes(grid, periods, undecided)
    if not any(undecided) or sum(sizes) > DECISIONS:
        return periods
    if any(zones & _storage_zones(grid) for islands in undecided for zones in islands) and (
        sum(size * p.steps for size, p in zip(sizes, periods, strict=True)) <= STEPWISE_DECISIONS
    ):
        undecided = [z for z, p in zip(undecided, periods, strict=True) for _ in range(p.steps)]
        periods = [replace(p, steps=1) for p in periods for _ in range(p.steps)]
    estimated = _cost(grid, periods, served_before)
    solved = _solve(values, periods, undecided, served_before, energy, 1e-3 * estimated)
    if solved is None or _cost(grid, solved, served_before) >= estimated - 1e-6:
        return periods
    # No saving on the way makes up for a customer left dark at the end.
    return periods if _left_dark(grid, solved) > 1e-6 > _left_dark(grid, periods) else solved


def refine_cold_pickup(
    values: StateValues, periods: list[Period], present: PresentState
) -> list[Period]:
    """The same for cold loads, whose periods are single steps: which to pick up first, so that
    they have warmed when the next come on."""
    grid, case, physics = values.grid, values.grid.case, present.knowledge.physics
    undecided = _undecided(grid, periods)
    before = frozenset(grid.bus_index[bus] for bus in present.served)
    # An island that is short in one step decides who is cold in the steps after it.
    short = reduce(or_, chain(*undecided), 0)
    meanwhile = [any(undecided[: n + 1]) and any(undecided[n:]) for n in range(len(periods))]
    undecided = [
        [z for z in p.islands if z & short and now]
        for p, now in zip(periods, meanwhile, strict=True)
    ]
    if not 0 < sum(_sizes(grid, periods, undecided)) <= COLD_DECISIONS:
        return periods
    minutes = [present.boundary + n * case.settings.step_minutes for n in range(len(periods))]
    warm = [
        replace(
            p, conditions=tightened(grid, values.trees, p, conditions_at(grid, minute, physics))
        )
        for p, minute in zip(periods, minutes, strict=True)
    ]
    history, estimated = [step.served for step in present.steps], _cost(grid, periods, before)
    solved = solve_dispatch(
        grid,
        values.trees,
        warm,
        undecided,
        before,
        present.energy,
        drop_hours=DROP_HOURS,
        gap=1e-3 * estimated,
        history=[[grid.bus_index[bus] for bus in step] for step in history],
    )
    found, energy = [], list(present.energy)
    for period, minute in zip(solved or (), minutes, strict=False):
        conditions = conditions_at(grid, minute, physics, cold_buses(case, history))
        found.append(mended(grid, values.trees, replace(period, conditions=conditions), energy))
        history.append(tuple(case.buses[bus].id for bus in found[-1].served))
    if not found or _left_dark(grid, found) > _left_dark(grid, periods) + 1e-6:
        return periods
    return found if _cost(grid, found, before) < estimated - 1e-6 else periods


def _solve(
    values: StateValues,
    periods: list[Period],
    undecided: Sequence[Sequence[int]],
    served_before: frozenset[int],
    energy: Sequence[float],
    gap: float,
) -> list[Period] | None:
    grid, trees = values.grid, values.trees
    cost = partial(_cost, grid, served=served_before)

    def solve(start: list[Period]) -> list[Period] | None:
        return solve_dispatch(
            grid, trees, start, undecided, served_before, energy, drop_hours=DROP_HOURS, gap=gap
        )

    if not periods[0].conditions.rechecked:
        return solve(periods)
    found, latest = [], periods
    for _ in range(AC_ROUNDS):
        periods = [
            replace(period, conditions=tightened(grid, trees, last, period.conditions))
            for period, last in zip(periods, latest, strict=True)
        ]
        if (solved := solve(periods)) is None:
            break
        latest, stored = solved, list(energy)
        found.append([mended(grid, trees, period, stored) for period in solved])
        if cost(found[-1]) <= cost(solved) + WORTH_A_ROUND * gap:
            break
    return min(found, key=cost, default=None)


def _storage_zones(grid: ZoneGraph) -> int:
    return sum({1 << zone for zone in grid.unit_zone[len(grid.case.sources) :]})


def _sizes(grid: ZoneGraph, periods: Sequence[Period], undecided: list[list[int]]) -> list[int]:
    """How many loads each period has to decide."""
    return [
        int(np.count_nonzero(period.conditions.load[grid.buses_in(sum(islands))]))
        for period, islands in zip(periods, undecided, strict=True)
    ]


def is_short(grid: ZoneGraph, period: Period, zones: int) -> bool:
    """Whether some load in these zones is not served."""
    load = period.conditions.load
    return any(load[bus] and bus not in period.served for bus in grid.buses_in(zones))


def _undecided(grid: ZoneGraph, periods: Sequence[Period]) -> list[list[int]]:
    """Each period's islands that shed load, lean on storage, or could charge it for later."""
    undecided, needed_later = [], 0
    stores, first_store = _storage_zones(grid), len(grid.case.sources)
    for period in reversed(periods):
        drawn = sum(
            {
                1 << grid.unit_zone[u]
                for u, kva in period.output.items()
                if u >= first_store and kva.real
            }
        )
        short = [z for z in period.islands if z & drawn or is_short(grid, period, z)]
        undecided.append([z for z in period.islands if z in short or z & needed_later])
        needed_later |= stores & sum(short)
    return undecided[::-1]


def _cost(grid: ZoneGraph, periods: Sequence[Period], served: frozenset[int]) -> float:
    cost = 0.0
    for period in periods:
        weighted_kw = period.conditions.weighted_kw
        hours = period.steps * grid.case.settings.step_minutes / 60
        cost += hours * (weighted_kw.sum() - weighted_kw[list(period.served)].sum())
        cost += DROP_HOURS * weighted_kw[list(served - period.served)].sum()
        served = period.served
    return cost


def _left_dark(grid: ZoneGraph, periods: Sequence[Period]) -> float:
    return _cost(grid, periods[-1:], frozenset())
