"""A draft as the map draws it: the network at minute 0, with every fault in sight."""

import hashlib
from typing import Any

from restoration.case.choices import CRITICAL_PRIORITY
from restoration.case.model import Case
from restoration.case.run import Step
from restoration.dashboard.maps.network_map import geometry
from restoration.exercise.feeder import Feeder
from restoration.exercise.wording import repair_text


def drawn_feeder(case: Case) -> Feeder:
    """Its digest is of the buses and lines alone, so that the map outlasts every edit."""
    wires = [(b.id, b.x, b.y) for b in case.buses], [(w.from_bus, w.to_bus) for w in case.lines]
    return Feeder(case, hashlib.sha256(ascii(wires).encode()).hexdigest())


def picture(case: Case) -> dict[str, Any]:
    feeder = drawn_feeder(case)
    network, line = geometry(feeder), {name: n for n, name in enumerate(case.line)}
    generators = [source.id for source in case.sources if source.kind == "generator"]
    supply = feeder.supply(Step(0, tuple(case.open_at_start), tuple(case.bus), {}), (), generators)
    frame = {
        "minute": 0,
        "supply": [-1 if name is None else network["leaders"].index(name) for name in supply],
        "open": [n for n, switch in enumerate(case.switches) if switch.id in case.open_at_start],
        "tags": [],
        "shed": [],
        "output": {},
    }
    faults = [
        {
            "line": fault.line,
            "reported": 0,
            "repaired": None,
            "work": repair_text(fault.repair_minutes, fault.needs),
        }
        for fault in case.faults
    ]
    critical = [bus.id for bus in case.buses if bus.p_kw and bus.priority >= CRITICAL_PRIORITY]
    scene = {
        "case": feeder.digest,
        "estimated": feeder.customers.estimated,
        "frames": [frame],
        "checks": [{"until": None, "lines": [line[name] for name in case.patrol_minute]}],
        "faults": faults,
        "choices": [
            {"choice": "critical", "thing": "bus", "id": id, "text": "Critical"} for id in critical
        ],
        "crews": [{"id": crew.id, "depot": crew.depot} for crew in case.crews],
        "tracks": [[] for _ in case.crews],
    }
    return {"name": case.name, "network": network, "scene": scene}
