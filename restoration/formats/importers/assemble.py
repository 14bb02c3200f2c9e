"""Turn a draft into the tables of a case."""

import cmath
from collections import Counter
from typing import Any

from restoration.case.model import CASE_FORMAT
from restoration.formats.importers.draft import Draft, FeederError
from restoration.formats.importers.geography import place_buses
from restoration.formats.importers.physics import fit_limits, net_injections
from restoration.formats.importers.radial import make_radial
from restoration.formats.importers.switches import propose_switches

TIMES = {
    "start": "06:00",
    "step_minutes": 15,
    "switch_minutes": 10,
    "setup_minutes": 5,
    "speed_kmh": 30,
}
PREFIXES = {"breaker": "CB", "remote": "RS", "manual": "MS"}


def assemble(draft: Draft) -> dict[str, Any]:
    """Data for `parse_case`. What is assumed on the way is added to the draft's notes."""
    _check(draft)
    forest = make_radial(draft)
    base_kv = _base_kv(draft)
    net_injections(draft, forest)
    fit_limits(draft, forest)
    propose_switches(draft, forest)
    places = place_buses(draft, forest)
    draft.note("Assumed the settings", (f"{name} {value}" for name, value in TIMES.items()))
    text = "Assumed 95% efficiency each way, no reserve and no kvar for storage"
    draft.note(text, (unit["id"] for unit in draft.storage))

    taken: set[str] = set()
    for branch in draft.branches:
        branch.id = _unique(branch.id, taken)
    limits = {"v_min_pu": draft.v_min_pu, "v_max_pu": draft.v_max_pu}
    return {
        "format": CASE_FORMAT,
        "name": draft.name,
        "settings": {"base_kv": base_kv} | limits | TIMES,
        "buses": [
            {"id": bus, "x": places[bus][0], "y": places[bus][1], "p_kw": n.kw, "q_kvar": n.kvar}
            for bus, n in draft.nodes.items()
        ],
        "lines": [
            {"id": x.id, "from": x.a, "to": x.b, "rating_kva": x.kva and round(x.kva, 3)}
            | {"r_ohm": round(x.z.real * base_kv**2, 9), "x_ohm": round(x.z.imag * base_kv**2, 9)}
            for x in draft.branches
        ],
        "switches": _switches(draft, taken),
        "sources": [
            {"id": f"grid {bus}", "bus": bus, "kind": "substation", "v_pu": supply.v_pu}
            | {"p_max_kw": supply.kw, "q_max_kvar": supply.kvar}
            for bus, supply in draft.supplies.items()
        ]
        + draft.sources,
        "storage": draft.storage,
    }


def _check(draft: Draft) -> None:
    for bus, node in draft.nodes.items():
        if not (
            node.kv > 0 and cmath.isfinite(node.kv + node.kw + node.kvar + node.capacitor_kvar)
        ):
            raise FeederError(f"bus {bus} needs a voltage above 0 and a finite load")
    for branch in draft.branches:
        if not cmath.isfinite(branch.z):
            raise FeederError(f"the impedance of {branch.id} is not a finite number")
    negative = [x for x in draft.branches if min(x.z.real, x.z.imag) < 0]
    for branch in negative:
        branch.z = complex(max(branch.z.real, 0), max(branch.z.imag, 0))
    draft.note("Set a negative resistance or reactance to 0, on", (x.id for x in negative))


def _base_kv(draft: Draft) -> float:
    """The level with the most buses, and a primary one if the network has any to speak of."""
    levels = Counter(float(f"{node.kv:.6g}") for node in draft.nodes.values())
    base = max(levels, key=lambda kv: (kv > 1 and levels[kv] > 2, levels[kv], -kv))
    others = (f"{kv:g} kV" for kv in sorted(levels) if kv != base)
    draft.note(f"Referred impedances to {base:g} kV from the other levels", others)
    units = (x.id for x in draft.branches if x.kind in ("transformer", "regulator"))
    draft.note("Transformers became lines with their series impedance and rating", units)
    return base


def _switches(draft: Draft, taken: set[str]) -> list[dict[str, Any]]:
    rows = []
    count: Counter[str] = Counter()
    for branch in draft.branches:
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
