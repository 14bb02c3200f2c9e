"""Small seeded feeders with every kind of equipment, for tests and benchmarks."""

import math
import random
from typing import Any

from restoration.case.model import Case


def random_feeder(seed: int, buses: int = 12, *, step_minutes: int = 15) -> Case:
    """A healthy feeder that can serve all its load, with ties too weak to carry all of it."""
    source = random.Random(seed)
    substations = source.choice((1, 1, 2))
    nodes: list[dict[str, Any]] = [
        {"id": str(n), "x": 4.0 * n, "y": 0.0, "p_kw": 0, "q_kvar": 0} for n in range(substations)
    ]
    lines: list[dict[str, Any]] = []
    switches: list[dict[str, Any]] = []

    def connect(a: int, b: int, kinds: tuple[str | None, ...], *, tie: bool = False) -> None:
        name, ohm = f"{a}-{b}", round(source.uniform(0.2, 1) * 30 / buses**1.5, 3)
        lines.append({"id": f"L{name}", "from": str(a), "to": str(b), "r_ohm": ohm, "x_ohm": ohm})
        if tie and source.random() < 0.6:
            lines[-1] |= {"rating_kva": source.choice((150, 300, 500)), "r_ohm": 8 * ohm}
        for end, kind in zip((a, b), kinds, strict=True):
            if kind:
                closed = not (tie and end == a)
                row = {"id": f"S{name}@{end}", "line": f"L{name}", "at": str(end)}
                switches.append(row | {"kind": kind, "closed": closed})

    for n in range(substations, buses):
        head = n < substations + 2
        parent = n % substations if head else source.randrange(max(substations, n - 3), n)
        angle, kw = source.uniform(0, math.pi), source.randrange(20, 200, 10)
        x, y = nodes[parent]["x"] + math.cos(angle), nodes[parent]["y"] + math.sin(angle)
        load = {"p_kw": kw, "q_kvar": kw // 2, "priority": source.choice((1, 1, 1, 1, 3))}
        nodes.append({"id": str(n), "x": round(x, 2), "y": round(y, 2)} | load)
        near = "breaker" if head else source.choice((None, None, None, "remote", "manual"))
        connect(parent, n, (near, source.choice((None,) * 14 + ("remote", "manual"))))
    for _ in range(1 + buses // 12):
        a, b = sorted(source.sample(range(substations, buses), 2))
        if all(line["id"] != f"L{a}-{b}" for line in lines):
            connect(a, b, (source.choice(("remote", "remote", "manual")), None), tie=True)

    def somewhere() -> str:
        return str(source.randrange(substations, buses))

    grid = {"kind": "substation", "p_max_kw": 50_000, "q_max_kvar": 50_000, "v_pu": 1.03}
    sources = [{"id": f"SUB{n}", "bus": str(n)} | grid for n in range(substations)]
    for n in range(source.choice((0, 1, 1, 2))):
        kw = source.choice((150, 250, 400))
        size: dict[str, Any] = {"p_max_kw": kw, "q_max_kvar": 0.6 * kw}
        sources.append({"id": f"DG{n}", "bus": somewhere(), "kind": "generator"} | size)
    if source.random() < 0.5:
        panel = {"kind": "pv", "p_max_kw": 60, "power_factor": 0.95, "profile": "sun"}
        sources.append({"id": "PV", "bus": somewhere()} | panel)
    battery = {"id": "ESS", "bus": somewhere(), "p_max_kw": 60, "q_max_kvar": 30}
    battery |= {"e_min_kwh": 10, "e_max_kwh": 120, "e_start_kwh": source.choice((10, 60, 120))}
    battery |= {"charge_efficiency": 0.95, "discharge_efficiency": 0.95}
    settings = {"base_kv": 11, "v_min_pu": 0.93, "v_max_pu": 1.05, "start": "14:00"}
    settings |= {"step_minutes": step_minutes, "switch_minutes": 10}
    settings |= {"setup_minutes": 5, "speed_kmh": 30}
    return Case.model_validate(
        {
            "format": 1,
            "name": f"Random feeder {seed}",
            "settings": settings,
            "buses": nodes,
            "lines": lines,
            "switches": switches,
            "sources": sources,
            "storage": [battery] if source.random() < 0.5 else [],
            "profiles": [
                {"profile": "sun", "minute": 60 * n, "factor": 1 - n / 4} for n in range(5)
            ],
        }
    )
