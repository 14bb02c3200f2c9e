"""MATPOWER case files."""

import math
import re

import numpy as np

from restoration.formats.importers.matpower.expressions import Matrix
from restoration.formats.importers.matpower.script import Script
from restoration.formats.importers.raw_feeder import (
    Device,
    FeederError,
    Node,
    RawBranch,
    RawFeeder,
    Supply,
)

REFERENCE, ISOLATED = 3, 4  # bus types
WIDTHS = {"baseMVA": 1, "bus": 13, "gen": 10, "branch": 11}
ASSUMED_KV = 12.47
UNLIMITED_MW = 1e6
PER_PHASE = re.compile(
    r"%.*\b(per[- ]phase|single[- ]phase (values?|equivalent|powers?|data|basis|[mk](w|var?)))\b",
    re.IGNORECASE,
)


def read_matpower(code: str, name: str) -> RawFeeder:
    script, raw = Script(code), RawFeeder(name)
    base, buses, generators, branches = (_table(script.fields, field) for field in WIDTHS)
    if not 0 < (base_mva := base[0][0]) < math.inf:
        raise FeederError("mpc.baseMVA must be above 0")
    raw.note("Applied the statements that convert the data, on line", script.changes)
    raw.note("Dropped the fields", (f for f in script.fields if f not in (*WIDTHS, "version")))
    if PER_PHASE.search(code):
        raw.notes.append(
            "A comment speaks of per-phase values. They are kept as written: voltages and "
            "loadings are right, but the three-phase kW and kWh would be 3 times as large."
        )
    isolated = _buses(raw, buses)
    _generators(raw, generators, isolated)
    _branches(raw, branches, base_mva, isolated)
    return raw


def _table(fields: dict[str, Matrix], name: str) -> list[list[float]]:
    if (table := fields.get(name)) is None or (not table.size and name != "gen"):
        raise FeederError(f"is not a MATPOWER case: it gives no mpc.{name}")
    if table.size and table.shape[1] < WIDTHS[name]:
        raise FeederError(f"mpc.{name} has {table.shape[1]} columns, and needs {WIDTHS[name]}")
    table = table[:, : WIDTHS[name]]
    for row, column in np.argwhere(np.isnan(table)):
        raise FeederError(f"mpc.{name}, row {row + 1}, column {column + 1}: is not a number")
    return table.tolist()


def _id(number: float) -> str:
    return f"{number:.15g}"


def _known(raw: RawFeeder, number: float, where: str) -> str:
    if _id(number) not in raw.nodes:
        raise FeederError(f"{where}: there is no bus {_id(number)}")
    return _id(number)


def _buses(raw: RawFeeder, rows: list[list[float]]) -> set[str]:
    """Returns the buses that are out of service."""
    limits = []
    for n, (number, kind, p, q, g, b, _, volts, _, kv, _, high, low) in enumerate(rows, 1):
        if (bus := _id(number)) in raw.nodes:
            raise FeederError(f"mpc.bus, row {n}: bus {bus} is listed twice")
        raw.nodes[bus] = Node(kv or ASSUMED_KV, 1000 * (p + g), 1000 * q)
        if b:
            raw.nodes[bus].capacitors.append({"id": f"shunt {bus}", "kvar": 1000 * b})
        if kind == REFERENCE:
            raw.supplies[bus] = Supply(volts or 1)
        elif 0 < low < high < math.inf:
            limits.append((low, high))
    raw.note(f"Assumed {ASSUMED_KV} kV at bus", (_id(row[0]) for row in rows if not row[9]))
    raw.note("Added shunt conductance to the load of bus", (_id(r[0]) for r in rows if r[4]))
    raw.adopt_voltage_limits(set(limits))
    return {_id(row[0]) for row in rows if row[1] == ISOLATED}


def _generators(raw: RawFeeder, rows: list[list[float]], isolated: set[str]) -> None:
    idle, loads, fed = [], [], set[str]()
    # As MATPOWER does, take a reference bus whose generators are all off for a load bus.
    running = {_id(row[0]) for row in rows if row[7] > 0}
    off = [bus for bus in raw.supplies if bus not in running and running & raw.supplies.keys()]
    raw.supplies = {bus: supply for bus, supply in raw.supplies.items() if bus not in off}
    raw.note("No substation, since its generator is out of service, at reference bus", off)
    for n, (number, p, q, q_max, q_min, volts, _, status, p_max, p_min) in enumerate(rows, 1):
        bus = _known(raw, number, f"mpc.gen, row {n}")
        kw, kvar = (1000 * size if 0 < size < UNLIMITED_MW else None for size in (p_max, q_max))
        if status <= 0 or bus in isolated:
            idle.append(f"G{n}")
        elif p_min < 0 == p_max:
            node = raw.nodes[bus]
            node.kw, node.kvar = (
                node.kw - 1000 * (p or p_min),
                node.kvar - 1000 * (q if p else q_min),
            )
            loads.append(f"G{n}")
        elif supply := raw.supplies.get(bus):
            supply.v_pu = volts or supply.v_pu
            if bus in fed:  # one with no limit leaves the bus with none
                kw, kvar = (a and b and a + b for a, b in ((kw, supply.kw), (kvar, supply.kvar)))
            supply.kw, supply.kvar = kw, kvar
            fed.add(bus)
        else:
            raw.add_generator(f"G{n}", bus, kw or max(1000 * p, 0), kvar or 1000 * q)
    raw.note("Dropped generators that are out of service", idle)
    raw.note("Dispatchable loads became loads", loads)


def _branches(raw: RawFeeder, rows: list[list[float]], base_mva: float, isolated: set[str]) -> None:
    charged, shifted = [], []
    for n, (start, end, r, x, charging, mva, _, _, tap, shift, status) in enumerate(rows, 1):
        a, b = (_known(raw, number, f"mpc.branch, row {n}") for number in (start, end))
        if isolated & {a, b}:
            continue
        kva = 1000 * mva if 0 < mva < UNLIMITED_MW else None
        branch = RawBranch(f"{a}-{b}", a, b, complex(r, x) / base_mva, kva)
        if tap not in (0, 1) or raw.nodes[a].kv != raw.nodes[b].kv:
            branch.kind, branch.boost = "transformer", 1 / (tap or 1)
        if status <= 0:
            branch.devices[a] = Device(closed=False)
        charged += [branch.id] * bool(charging)
        shifted += [branch.id] * bool(shift)
        raw.branches.append(branch)
    ties = [branch.id for branch in raw.branches if branch.devices]
    raw.note("Proposed an open tie switch on each branch that is out of service", ties)
    raw.note("Dropped the charging of", charged)
    raw.note("Dropped the phase shift of", shifted)
