"""Loads and unit limits as they stand in one step."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from restoration.case.knowledge import Physics
from restoration.network.arrays import Floats
from restoration.network.zone_graph import ZoneGraph
from restoration.powerflow.limits import Tightening

# A load of priority 0 is still served when nothing else wants the power.
LEAST_PRIORITY = 1e-3


@dataclass(frozen=True, eq=False)
class Conditions:
    load: NDArray[np.complex128]  # by bus: kW + j kvar
    weighted_kw: Floats  # by bus: its load times its priority
    p_max: Floats  # by unit
    ac: bool  # whether limits must also hold under AC
    phased: bool = False
    tightening: Tightening = field(default_factory=Tightening)  # for the solver's models

    @property
    def rechecked(self) -> bool:
        """Whether more must hold than the solver's models know of."""
        return self.ac or self.phased


def conditions_at(
    grid: ZoneGraph, minute: float, physics: Physics, cold: Iterable[str] = ()
) -> Conditions:
    case, factors = grid.case, grid.case.factors(minute)
    load = np.array([complex(bus.p_kw, bus.q_kvar) * factors[bus.profile] for bus in case.buses])
    priority = np.array([max(bus.priority, LEAST_PRIORITY) for bus in case.buses])
    weighted_kw = np.where(load.real > 0, priority * load.real, LEAST_PRIORITY * np.abs(load))
    load[[grid.bus_index[bus] for bus in cold]] *= case.settings.cold_load_factor
    p_max = [
        source.p_max_kw * (factors[source.profile] if source.kind == "pv" else 1)
        for source in case.sources
    ]
    return Conditions(
        load,
        weighted_kw,
        np.array(p_max + [unit.p_max_kw for unit in case.storage]),
        physics == "ac",
        case.phased,
    )
