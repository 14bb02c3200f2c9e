"""A draft as the map draws it: the network at minute 0, with every fault in sight."""

import hashlib

from restoration.case.choices import CRITICAL_PRIORITY
from restoration.case.model import Case
from restoration.case.timeline import Step
from restoration.dashboard.map.scene import Scene, WhatIfMark, crew_marks, fault_mark, frame
from restoration.exercise.loaded_case import LoadedCase


def drawn_case(case: Case) -> LoadedCase:
    """Its digest is of the buses and lines alone, so that the map outlasts every edit."""
    wires = [(b.id, b.x, b.y) for b in case.buses], [(w.from_bus, w.to_bus) for w in case.lines]
    return LoadedCase(case, hashlib.sha256(ascii(wires).encode()).hexdigest())


def draft_scene(loaded: LoadedCase) -> Scene:
    case = loaded.case
    step = Step(0, tuple(case.open_at_start), tuple(case.bus), {})
    generators = [source.id for source in case.sources if source.kind == "generator"]
    patrolled = [n for n, line in enumerate(case.line) if line in case.patrol_minute]
    critical = [bus.id for bus in case.buses if bus.p_kw and bus.priority >= CRITICAL_PRIORITY]
    return {
        "case": loaded.public_id,
        "estimated": loaded.customers.estimated,
        "frames": [frame(loaded, step, loaded.supply(step, (), generators))],
        "checks": [{"until": None, "lines": patrolled}],
        "faults": [fault_mark(case, fault) for fault in loaded.hidden_faults],
        "choices": [
            WhatIfMark(choice="critical", thing="bus", id=id, text="Critical", since=0, until=None)
            for id in critical
        ],
        "lifted": [],
        "crews": crew_marks(case, {}),
        "tracks": [[] for _ in case.crews],
    }
