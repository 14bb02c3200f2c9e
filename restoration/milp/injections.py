"""What loads draw and units give: the paper's (6) to (8) and (19) to (22)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import mip

from restoration.case.model import Source
from restoration.network.zone_graph import ZoneGraph
from restoration.powerflow.conditions import Conditions


class Term(NamedTuple):
    """Each unit of `var`, which runs from `low` to `high`, draws `kva` at `bus`."""

    bus: int
    var: mip.Var
    kva: complex
    low: float
    high: float


@dataclass
class Injections:
    terms: list[Term] = field(default_factory=list)
    served: dict[int, mip.Var] = field(default_factory=dict)  # by bus
    p: dict[int, mip.Var] = field(default_factory=dict)  # by unit; for storage, discharge
    charge: dict[int, mip.Var] = field(default_factory=dict)
    by_unit: dict[int, list[Term]] = field(default_factory=dict)

    def weighted_kw(self, conditions: Conditions) -> mip.LinExpr:
        return mip.xsum(
            float(conditions.weighted_kw[bus]) * var for bus, var in self.served.items()
        )

    def solved_output(self) -> dict[int, complex]:
        return {u: -sum(t.var.x * t.kva for t in terms) for u, terms in self.by_unit.items()}


def add_injections(
    model: mip.Model,
    grid: ZoneGraph,
    zones: int,
    conditions: Conditions,
    live: Mapping[int, mip.Var],
    *,
    whole: bool,
) -> Injections:
    """Loads and units in `zones`. A zone missing from `live` is live for certain."""
    made = Injections()

    def term(bus: int, kva: complex, low: float, high: float, kind: str = mip.CONTINUOUS) -> Term:
        var = model.add_var(lb=low, ub=high, var_type=kind)
        constraint_live_only(model, var, low, high, live.get(grid.bus_zone[bus]))
        made.terms.append(Term(bus, var, kva, low, high))
        return made.terms[-1]

    for bus in grid.buses_in(zones):
        if load := complex(conditions.load[bus]):
            made.served[bus] = term(bus, load, 0, 1, mip.BINARY if whole else mip.CONTINUOUS).var
    for u in grid.units_in(zones):
        unit, bus, p_max = grid.units[u], grid.unit_bus[u], float(conditions.p_max[u])
        q_max = unit.q_max_kvar or 0
        if not isinstance(unit, Source):
            terms = [term(bus, -1, 0, p_max), term(bus, -1j, -q_max, q_max)]
            terms.append(term(bus, 1, 0, unit.p_max_kw))
            made.charge[u] = terms[-1].var
        elif unit.kind == "pv":
            terms = [term(bus, -complex(1, unit.kvar_per_kw), 0, p_max)]
        else:
            lost = conditions.tightening.losses.get(u, 0j)
            p_max, q_max = max(0, p_max - lost.real), max(0, q_max - lost.imag)
            terms = [term(bus, -1, 0, p_max), term(bus, -1j, 0, q_max)]
        made.p[u], made.by_unit[u] = terms[0].var, terms
    return made


def constraint_live_only(
    model: mip.Model, var: mip.Var, low: float, high: float, live: mip.Var | None
) -> None:
    """Nothing flows in a dead zone."""
    if live is not None:
        model.add_constr(var <= high * live)
        if low:
            model.add_constr(var >= low * live)
