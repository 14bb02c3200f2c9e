"""Stored energy from step to step: the paper's (8) and (9)."""

from collections.abc import Sequence

import mip

from restoration.milp.injections import Injections
from restoration.network.zone_graph import ZoneGraph


def constraint_storage_energy(
    model: mip.Model,
    grid: ZoneGraph,
    energy: Sequence[float],
    periods: Sequence[tuple[float, Sequence[Injections]]],
) -> None:
    """`periods` gives each one's hours and what it models. A unit that is left out stays idle."""
    first = len(grid.case.sources)
    for u, (unit, start) in enumerate(zip(grid.case.storage, energy, strict=True), first):
        held = min(max(start, unit.e_min_kwh), unit.e_max_kwh)
        for hours, modelled in periods:
            for injections in modelled:
                if u in injections.charge:
                    gained = unit.charge_efficiency * injections.charge[u]
                    spent = injections.p[u] / unit.discharge_efficiency
                    after = model.add_var(lb=unit.e_min_kwh, ub=unit.e_max_kwh)
                    model.add_constr(after == held + hours * (gained - spent))
                    held = after


def constraint_storage_mode(model: mip.Model, grid: ZoneGraph, made: Injections) -> None:
    """A unit charges or discharges, never both."""
    for u, charge in made.charge.items():
        charging, most = model.add_var(var_type=mip.BINARY), grid.units[u].p_max_kw
        model.add_constr(charge <= most * charging)
        model.add_constr(made.p[u] <= most * (1 - charging))
