"""AC power flow on one radial island, by power-grid-model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from power_grid_model import (
    ComponentType,
    DatasetType,
    LoadGenType,
    PowerGridModel,
    initialize_array,
)
from power_grid_model.errors import PowerGridError

Complexes = NDArray[np.complex128]

# In pu on 1 MVA. Below this a line's ends are one node: its admittance would swamp the matrix.
NO_IMPEDANCE = 1e-7
STIFF = 1e20  # VA of short-circuit power, so that the source holds its voltage at any load


class Radial(NamedTuple):
    """An island by position. The source is at 0, and a parent comes before its children."""

    parents: Sequence[int]
    ohms: Complexes  # of the line from the parent; 0 at the source
    kva: Complexes  # drawn

    def below(self, values: Complexes) -> Complexes:
        """For each position, the sum over it and all that it feeds."""
        sums = values.tolist()
        for n in range(len(sums) - 1, 0, -1):
            sums[self.parents[n]] += sums[n]
        return np.array(sums)


def ac_voltages(island: Radial, base_kv: float, head_pu: float) -> Complexes | None:
    """In pu by position, with constant-power loads. None if Newton-Raphson finds no solution."""
    real = np.abs(island.ohms) / base_kv**2 > NO_IMPEDANCE
    node = np.cumsum(real)
    for n in np.flatnonzero(~real)[1:]:
        node[n] = node[island.parents[n]]
    count = int(real.sum()) + 1
    drawn = np.zeros(count, dtype=complex)
    np.add.at(drawn, node, island.kva * 1000)

    ends = {"from_node": node[np.array(island.parents)[real]], "to_node": node[real]}
    series = {"r1": island.ohms[real].real, "x1": island.ohms[real].imag, "c1": 0, "tan1": 0}
    loads = {"p_specified": drawn.real, "q_specified": drawn.imag, "type": LoadGenType.const_power}
    parts: tuple[tuple[ComponentType, int, dict[str, object]], ...] = (
        (ComponentType.node, count, {"u_rated": base_kv * 1000}),
        (ComponentType.line, count - 1, {**ends, **series, "from_status": 1, "to_status": 1}),
        (ComponentType.sym_load, count, {**loads, "node": np.arange(count), "status": 1}),
        (ComponentType.source, 1, {"node": 0, "status": 1, "u_ref": head_pu, "sk": STIFF}),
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
