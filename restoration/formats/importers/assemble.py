"""Turn a raw feeder into the tables of a case."""

import cmath
from collections import Counter
from dataclasses import replace
from typing import Any

from restoration.case.model import BALANCED_FORMAT, PHASED_FORMAT
from restoration.case.parse import parse_case
from restoration.formats.importers.fit_limits import fit_limits, needs_phases, net_injections
from restoration.formats.importers.geography import place_buses
from restoration.formats.importers.phase_rows import (
    fit_to_flow,
    line_columns,
    phase_tables,
    supply_columns,
)
from restoration.formats.importers.radial import make_radial
from restoration.formats.importers.raw_feeder import FeederError, RawFeeder
from restoration.formats.importers.switches import propose_switches

TIMES = {
    "start": "06:00",
    "step_minutes": 15,
    "switch_minutes": 10,
    "setup_minutes": 5,
    "speed_kmh": 30,
}
PREFIXES = {"breaker": "CB", "remote": "RS", "manual": "MS"}


def assemble(raw: RawFeeder) -> dict[str, Any]:
    """Data for `parse_case`. What is assumed on the way is added to the raw feeder's notes."""
    _check(raw)
    forest = make_radial(raw)
    base_kv = _base_kv(raw)
    net_injections(raw, forest)
    raw.phased = raw.phased or needs_phases(raw, forest)
    if not raw.phased:
        fit_limits(raw, forest)
    propose_switches(raw, forest)
    places = place_buses(raw, forest)
    raw.note("Assumed the settings", (f"{name} {value}" for name, value in TIMES.items()))
    raw.note(
        "Assumed no kvar for storage, and 95% efficiency unless it is given",
        (u["id"] for u in raw.storage),
    )

    taken: set[str] = set()
    for branch in raw.branches:
        branch.merged.append(branch.id)  # a capacitor's control knows it by the file's name
        branch.id = _unique(branch.id, taken)
    data = {
        "format": PHASED_FORMAT if raw.phased else BALANCED_FORMAT,
        "name": raw.name,
        "buses": [
            {"id": bus, "x": places[bus][0], "y": places[bus][1], "p_kw": n.kw, "q_kvar": n.kvar}
            for bus, n in raw.nodes.items()
        ],
        "switches": _switches(raw, taken),
        "storage": raw.storage,
    }
    if raw.phased:
        data |= phase_tables(raw, base_kv)
        unlimited = _limited_tables(replace(raw, v_min_pu=0.01, v_max_pu=10), base_kv)
        fit_to_flow(raw, forest, parse_case(data | unlimited, raw.name))
    return data | _limited_tables(raw, base_kv)


def _limited_tables(raw: RawFeeder, base_kv: float) -> dict[str, Any]:
    limits = {"v_min_pu": raw.v_min_pu, "v_max_pu": raw.v_max_pu}
    return {
        "settings": {"base_kv": base_kv} | limits | TIMES,
        "lines": [
            {"id": x.id, "from": x.a, "to": x.b, "rating_kva": x.kva and round(x.kva, 3)}
            | {"r_ohm": round(x.z.real * base_kv**2, 9), "x_ohm": round(x.z.imag * base_kv**2, 9)}
            | (line_columns(x, base_kv) if raw.phased else {})
            for x in raw.branches
        ],
        "sources": [
            {"id": f"grid {bus}", "bus": bus, "kind": "substation", "v_pu": supply.v_pu}
            | {"p_max_kw": supply.kw or 0, "q_max_kvar": supply.kvar or 0}
            | supply_columns(supply, base_kv)
            for bus, supply in raw.supplies.items()
        ]
        + raw.sources,
    }


def _check(raw: RawFeeder) -> None:
    for bus, node in raw.nodes.items():
        if not (node.kv > 0 and cmath.isfinite(node.kv + node.kw + node.kvar)):
            raise FeederError(f"bus {bus} needs a voltage above 0 and a finite load")
    for branch in raw.branches:
        if not cmath.isfinite(branch.z):
            raise FeederError(f"the impedance of {branch.id} is not a finite number")
    negative = [x for x in raw.branches if min(x.z.real, x.z.imag) < 0]
    for branch in negative:
        branch.z = complex(max(branch.z.real, 0), max(branch.z.imag, 0))
    lost = (x.id for x in negative if x.z_matrix is None)
    raw.note("Set a negative resistance or reactance to 0, on", lost)


def _base_kv(raw: RawFeeder) -> float:
    """The level with the most buses, and a primary one if the network has any to speak of."""
    levels = Counter(float(f"{node.kv:.6g}") for node in raw.nodes.values())
    base = max(levels, key=lambda kv: (kv > 1 and levels[kv] > 2, levels[kv], -kv))
    others = (f"{kv:g} kV" for kv in sorted(levels) if kv != base)
    raw.note(f"Referred impedances to {base:g} kV from the other levels", others)
    units = (x.id for x in raw.branches if x.kind in ("transformer", "regulator"))
    raw.note("Transformers became lines with their series impedance and rating", units)
    return base


def _switches(raw: RawFeeder, taken: set[str]) -> list[dict[str, Any]]:
    rows = []
    count: Counter[str] = Counter()
    for branch in raw.branches:
        for bus, device in branch.devices.items():
            prefix = PREFIXES[device.kind] if device.closed else "TS"
            count[prefix] += not device.id
            name = _unique(device.id or f"{prefix}{count[prefix]}", taken)
            state = {"kind": device.kind, "closed": device.closed}
            rows.append({"id": name, "line": branch.id, "at": bus} | state)
    return rows


def _unique(name: str, taken: set[str]) -> str:
    free, n = name, 1
    while free in taken:
        n += 1
        free = f"{name} ({n})"
    taken.add(free)
    return free
