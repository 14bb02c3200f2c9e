"""Cold-load pickup, which the paper does not have."""

from collections.abc import Mapping, Sequence

import mip

from restoration.case.cold_load import idle_buses, long_outages
from restoration.milp.injections import Injections, Term
from restoration.network.zone_graph import ZoneGraph
from restoration.powerflow.conditions import Conditions


def constraint_cold_load(
    model: mip.Model,
    grid: ZoneGraph,
    conditions: Conditions,
    made: Injections,
    before: Sequence[Mapping[int, mip.Var | int]],
) -> None:
    """Add to `made` what each load draws on top if it is served after a long outage.

    `before` tells who was served in each step from minute 0. A missing bus was not.
    """
    settings = grid.case.settings
    if not (outages := long_outages(settings, len(before))):
        return
    idle = {step: idle_buses(grid.case, step) for step in set().union(*outages)}
    for bus, served in made.served.items():
        cold, darks, name = model.add_var(ub=1), [], grid.case.buses[bus].id
        for outage in outages:
            was = [1 if name in idle[step] else before[step].get(bus, 0) for step in outage]
            darks.append(dark := model.add_var(ub=1))
            model.add_constr(dark >= 1 - mip.xsum(was))
            for on in was:
                model.add_constr(dark <= 1 - on)
            model.add_constr(cold >= served + dark - 1)
        model.add_constr(cold <= served)
        model.add_constr(cold <= mip.xsum(darks))
        extra = complex(conditions.load[bus]) * (settings.cold_load_factor - 1)
        made.terms.append(Term(bus, cold, extra, 0, 1))
