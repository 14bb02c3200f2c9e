"""Small storms that the tests of several layers share."""

from typing import Any

from restoration.case.model import Case
from restoration.formats.case_files import load_case
from tests.helpers import bus, chain, fault, line, patrol, switch


def second_guessed() -> Case:
    """The fast planner starts on the large feeder, since it expects the patrol to clear it. The
    joint model takes that feeder as dead, and so prefers the small one."""
    return chain(
        buses=[bus("0", 0, kw=0), bus("1", 1, kw=900), bus("2", 2, kw=900), bus("3", -1)],
        lines=[line("L0-1"), line("L1-2"), line("L0-3")],
        switches=[switch("CB1", "L0-1", "0"), switch("CB3", "L0-3", "0")],
        tripped=["CB1", "CB3"],
        faults=[fault("L0-1", 30), fault("L0-3", 30)],
        patrols=[patrol(30, "L1-2")],
    )


def far_and_large() -> Case:
    """The rule takes the quick repair in the west first. It is better to drive east at once, where
    two large loads lie side by side."""
    return chain(
        buses=[bus("0", 0, kw=0), bus("1", -2, kw=100), bus("2", 40, kw=320), bus("3", 40, kw=320)],
        lines=[line("L0-1"), line("L0-2"), line("L0-3")],
        switches=[switch(f"CB{n}", f"L0-{n}", "0") for n in "123"],
        tripped=["CB1", "CB2", "CB3"],
        faults=[fault("L0-1", 8), fault("L0-2", 15), fault("L0-3", 15)],
    )


def early_start() -> Case:
    """The fault is found at 12:15, and the last patrol finds nothing at 13:00."""
    return chain(
        buses=[bus("0", 0, kw=0), bus("1", 1), bus("2", -1)],
        lines=[line("L0-1"), line("L0-2")],
        switches=[switch("CB1", "L0-1", "0"), switch("CB2", "L0-2", "0")],
        tripped=["CB1", "CB2"],
        faults=[fault("L0-2", 30)],
        patrols=[patrol(15, "L0-2"), patrol(60, "L0-1")],
    )


def tied(**tables: Any) -> Case:
    """Two healthy feeders of one load each, with an open tie between their ends."""
    given = {
        "buses": [bus("0", 0, kw=0), bus("1", 1, 1), bus("2", 1, -1)],
        "lines": [line("L0-1"), line("L0-2"), line("L1-2")],
        "switches": [
            switch("CB1", "L0-1", "0"),
            switch("CB2", "L0-2", "0"),
            switch("RCS", "L1-2", "1", closed=False),
        ],
    }
    return chain(**given | tables)


def back_fed() -> Case:
    """The tie feeds bus 2 while its own line is repaired, and then CB2 has no need to close."""
    switches = [*tied().switches, switch("R2", "L0-2", "2")]
    return tied(switches=switches, tripped=["CB2"], faults=[fault("L0-2", 20)])


def assessed(**tables: Any) -> Case:
    """Two tripped feeders for one team, which takes 10 minutes a line. The west is listed first,
    and the east has nine times its load. The fault on L5-6 takes 50 minutes, not 30."""
    west = [bus(str(n), -n) for n in (1, 2, 3)]
    east = [bus(str(n), n - 3, kw=900) for n in (4, 5, 6)]
    names = ["L0-1", "L1-2", "L2-3", "L0-4", "L4-5", "L5-6"]
    given = {
        "buses": [bus("0", 0, kw=0), *west, *east],
        "lines": [line(name) for name in names],
        "switches": [
            switch("CB1", "L0-1", "0"),
            switch("CB4", "L0-4", "0"),
            switch("M5", "L5-6", "5"),
        ],
        "assessors": [{"id": "T", "depot": "D", "patrol_kmh": 6}],
        "tripped": ["CB1", "CB4"],
        "faults": [fault("L1-2", 30), fault("L5-6", 50) | {"estimate_minutes": 30}],
        "patrols": [patrol(15, *names[:3]), patrol(30, *names[3:])],
    }
    return chain(**given | tables)


def back_fed_on_one_phase() -> Case:
    """Until the repair, the tie to bus 3 gives only phase b. Lateral 2-4 is on a, and 3-5 on b."""
    trunk = [bus(name, int(name), kw=0) for name in "012"]
    return chain(
        buses=[*trunk, bus("3", 2, 1, kw=0), bus("4", 3), bus("5", 3, 1)],
        lines=[
            *map(line, ("L0-1", "L1-2", "L2-3")),
            line("L2-4", phases="a"),
            line("L3-5", phases="b"),
            line("L0-3", phases="b"),
        ],
        switches=[
            switch("CB", "L0-1", "0"),
            switch("RCS", "L1-2", "2"),
            switch("RT", "L0-3", "0", closed=False),
        ],
        tripped=["CB"],
        faults=[fault("L0-1")],
    )


def four_faults() -> Case:
    """das70, with four faults that are known from the start, and every other line clear."""
    minutes = {"L5-6": 120, "L25-26": 90, "L37-38": 180, "L41-42": 45}
    faults = [fault(name, repair, A=1) for name, repair in minutes.items()]
    return load_case("das70").replace(faults=faults, patrols=[])
