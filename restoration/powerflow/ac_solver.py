"""AC power flow on radial islands, by power-grid-model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from power_grid_model import (
    ComponentType,
    DatasetType,
    LoadGenType,
    PowerGridModel,
    initialize_array,
)
from power_grid_model.errors import PowerGridError

from restoration.network.arrays import Complexes, Floats

# In pu on 1 MVA. Below this a line's ends are one node: its admittance would swamp the matrix.
NO_IMPEDANCE = 1e-7
STIFF = 1e20  # VA of short-circuit power, so that the source holds its voltage at any load


class Radial(NamedTuple):
    """Islands by position. A parent comes before its children, and a source is its own parent."""

    parents: Sequence[int]
    ohms: Complexes  # of the line from the parent; 0 at a source
    kva: Complexes  # drawn

    def below(self, values: Complexes) -> Complexes:
        """For each position, the sum over it and all that it feeds."""
        sums = values.tolist()
        for n in range(len(sums) - 1, 0, -1):
            if (parent := self.parents[n]) != n:
                sums[parent] += sums[n]
        return np.array(sums)


def ac_voltages(island: Radial, base_kv: float, heads_pu: Floats) -> Complexes | None:
    """In pu by position, with constant-power loads. None if Newton-Raphson finds no solution."""
    real = np.abs(island.ohms) / base_kv**2 > NO_IMPEDANCE
    sources = np.array(island.parents) == np.arange(len(real))
    node = np.cumsum(real | sources) - 1
    for n in np.flatnonzero(~(real | sources)).tolist():
        node[n] = node[island.parents[n]]
    count, lines = int(node.max()) + 1, int(real.sum())
    drawn = np.zeros(count, dtype=complex)
    np.add.at(drawn, node, island.kva * 1000)

    ends = {"from_node": node[np.array(island.parents)[real]], "to_node": node[real]}
    series = {"r1": island.ohms[real].real, "x1": island.ohms[real].imag, "c1": 0, "tan1": 0}
    loads = {"p_specified": drawn.real, "q_specified": drawn.imag, "type": LoadGenType.const_power}
    held = {"node": node[sources], "status": 1, "u_ref": heads_pu, "sk": STIFF}
    parts: tuple[tuple[ComponentType, int, dict[str, object]], ...] = (
        (ComponentType.node, count, {"u_rated": base_kv * 1000}),
        (ComponentType.line, lines, {**ends, **series, "from_status": 1, "to_status": 1}),
        (ComponentType.sym_load, count, {**loads, "node": np.arange(count), "status": 1}),
        (ComponentType.source, count - lines, held),
    )
    data = {}
    for n, (component, size, columns) in enumerate(parts):
        data[component] = rows = initialize_array(DatasetType.input, component, size)
        for column, values in {"id": n * count + np.arange(size), **columns}.items():
            rows[column] = values
    try:
        solved = PowerGridModel(data).calculate_power_flow(
            error_tolerance=1e-7, max_iterations=30, output_component_types=[ComponentType.node]
        )[ComponentType.node]
    except PowerGridError:
        return None
    volts: Complexes = (solved["u_pu"] * np.exp(1j * solved["u_angle"]))[node]
    return volts if np.isfinite(volts).all() else None
