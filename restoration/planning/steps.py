"""From the planners' periods, in masks and numbers, to a plan's steps, in ids."""

from collections.abc import Sequence

from restoration.case.run import Output, Step
from restoration.milp.dispatch import Period
from restoration.network.grid import Grid


def as_steps(grid: Grid, periods: Sequence[Period], minute: int) -> list[Step]:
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
