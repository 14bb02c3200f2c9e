"""The rows of a case with phases, and its limits as its own unbalanced flow needs them."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from restoration.case.model import Case
from restoration.formats.importers.fit_limits import (
    fit_ratings,
    fit_supplies,
    off_nominal,
    voltage_limits,
)
from restoration.formats.importers.radial import Forest
from restoration.formats.importers.raw_feeder import FeederError, RawBranch, RawFeeder, Row, Supply
from restoration.network.arrays import Floats
from restoration.network.phases import phasing_of
from restoration.powerflow.ac_check import normal_flow

CLOSE_PU = 0.01


def line_columns(branch: RawBranch, base_kv: float) -> Row:
    ohms, own = base_kv**2, branch.z * len(branch.phases) / 3
    row: Row = {
        "phases": branch.phases,
        "r_ohm": _short(own.real * ohms),
        "x_ohm": _short(own.imag * ohms),
    }
    if off_nominal(branch):
        row["ratio"] = round(branch.boost, 6)
    if branch.connection != "wye-wye" and len(branch.phases) == 3:
        row["connection"] = branch.connection
    if branch.z_matrix is not None and not {"ratio", "connection"} & row.keys():
        z = branch.z_matrix * ohms
        if not np.allclose(z, complex(row["r_ohm"], row["x_ohm"]) * np.eye(len(z)), 1e-5, 1e-9):
            row |= {"r_matrix": _triangle(z.real), "x_matrix": _triangle(z.imag)}
        if branch.b_matrix is not None and np.abs(b := branch.b_matrix * 1e6 / ohms).max() > 1e-5:
            row["b_matrix"] = _triangle(b)
    return row


def supply_columns(supply: Supply, base_kv: float) -> Row:
    one, zero = supply.z1 * base_kv**2, supply.z0 * base_kv**2
    ohms = {"r_ohm": one.real, "x_ohm": one.imag, "r0_ohm": zero.real, "x0_ohm": zero.imag}
    row: Row = {name: _short(max(0, value)) for name, value in ohms.items()} if one else {}
    return row if supply.phases == "abc" else row | {"phases": supply.phases}


def phase_tables(raw: RawFeeder, base_kv: float) -> dict[str, list[Row]]:
    regulators = [
        unit
        | {"line": branch.id}
        | {name: _short(unit.get(name, 0) * base_kv**2) for name in ("r_ohm", "x_ohm")}
        for branch in raw.branches
        for unit in branch.regulators
    ]
    loads = [{"bus": bus, **row} for bus, node in raw.nodes.items() for row in node.loads]
    return {"phase_loads": loads, "regulators": regulators, "capacitors": list(_banks(raw))}


def _banks(raw: RawFeeder) -> Iterator[Row]:
    named = defaultdict(list)  # a line and a transformer may share a name
    for branch in raw.branches:
        for name in branch.merged:
            named[name].append(branch)
    for bus, node in raw.nodes.items():
        for bank in node.capacitors:
            lines = named[bank.get("line", "")]
            if (line := max(lines, key=lambda x: bank["at"] in (x.a, x.b), default=None)) is None:
                yield {"bus": bus} | {
                    k: v for k, v in bank.items() if k not in ("control", "line", "at", "sensed")
                }
            else:
                at = bank["at"] if bank["at"] in (line.a, line.b) else line.a
                yield {"bus": bus, **bank, "line": line.id, "at": at}


def fit_to_flow(raw: RawFeeder, forest: Forest, case: Case) -> None:
    """Move each limit that the healthy feeder breaks. `case` is the feeder with none."""
    ac, phasing = normal_flow(case, sun=False), phasing_of(case)
    if any(breach.kind == "unsolved" for breach in ac.breaches):
        raise FeederError(
            "has no power-flow solution with no fault; check the units of the loads and impedances"
        )
    dark = [b for b in case.buses if phasing.needed.get(b.id, 0) & ~phasing.at_bus[b.id]]
    kw = sum(bus.p_kw for bus in dark)
    raw.note(f"{kw:,.1f} kW of load has a phase that no line brings, at bus", (b.id for b in dark))
    flow = forest.below({bus: complex(n.kw, n.kvar) for bus, n in raw.nodes.items()})
    sent = {bus: ac.given.get(f"grid {bus}", 0j) for bus in raw.supplies}
    # A run's output has the loads' kvar, with no capacitor taken off.
    sent = {
        bus: complex(max(s.real, flow[bus].real), max(s.imag, flow[bus].imag))
        for bus, s in sent.items()
    }
    fit_supplies(raw, flow, sent)
    carried = {bus: complex(ac.kva.get(branch.id, 0)) for bus, branch in forest.feed.items()}
    fit_ratings(raw, forest, carried, carried)
    volts = [(v, bus) for bus, phases in ac.phase_voltage.items() for v in phases.values()]
    volts += [(supply.v_pu, bus) for bus, supply in raw.supplies.items()]
    volts += [(pu, bus) for (bus, _), pu in raw.solved.items() if bus in case.bus]
    voltage_limits(raw, min(volts), max(volts))
    _compare(raw, case)


def _compare(raw: RawFeeder, case: Case) -> None:
    ours = normal_flow(case).phase_voltage
    gaps = [
        (abs(pu - ours[bus].get(p, 0)), bus, p)
        for (bus, p), pu in raw.solved.items()
        if bus in ours
    ]
    if gaps:
        (worst, bus, phase), near = max(gaps), sum(gap <= CLOSE_PU for gap, _, _ in gaps)
        idle = sum(s.p_max_kw for s in case.sources if s.kind == "generator")
        raw.notes.append(
            f"The case's flow is within {CLOSE_PU} pu of OpenDSS's solution of the script at "
            f"{near:,} of {len(gaps):,} nodes, and {worst:.4f} pu from it at worst"
            + (f", on phase {phase} of bus {bus}." if worst >= 5e-5 else ".")
            + f" It has {idle:,.0f} kW of generators standing by, which the script may run."
            * bool(idle)
        )


def _short(value: float) -> float:
    return float(f"{value:.7g}")


def _triangle(matrix: Floats) -> str:
    rows = (row[: n + 1] for n, row in enumerate(matrix.round(11).tolist()))
    return " | ".join(" ".join(f"{entry + 0:.7g}" for entry in row) for row in rows)
