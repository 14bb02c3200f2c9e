"""What is odd about a valid case. These are notes for the user, never refusals."""

import difflib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from restoration.case.model import Case, Row
from restoration.case.timeline import Step
from restoration.network.islands import Island, find_islands
from restoration.network.trees import TreeBuilder
from restoration.network.zone_graph import ZoneGraph
from restoration.powerflow.ac_islands import LoadedIsland, find_breaches, solve_islands
from restoration.powerflow.conditions import conditions_at
from restoration.powerflow.limits import KVA, PU, loading_kva
from restoration.powerflow.linear import power_flow
from restoration.powerflow.load_shedding import IslandDispatcher
from restoration.verify.overloads import dead_phase_loads

Kind = Literal[
    "typo",
    "unreachable",
    "unfed",
    "meshed",
    "capacity",
    "overload",
    "voltage",
    "ac",
    "crews",
    "estimates",
]
NAMED = 5  # ids that a note's text spells out


@dataclass(frozen=True)
class Note:
    kind: Kind
    text: str
    ids: tuple[str, ...]  # every bus, line, source or column that it concerns


def find_notes(case: Case) -> list[Note]:
    """The case must be free of mistakes. The feeder is judged as it stands before the storm."""
    opened = [switch.id for switch in case.switches if not switch.closed]
    islands = find_islands(case, opened)
    notes = [*_typos(case), *_unsupplied(case, islands)]
    for island in islands:
        if not island.substations:
            notes += _microgrid(case, island)
        elif island.radial and len(island.substations) == 1:
            notes += _limits(case, opened, island)
        else:
            names = tuple(source.id for source in island.substations)
            flaw = f"joins {_some(names)}" if names[1:] else f"has a loop fed by {names[0]}"
            text = f"The normal configuration {flaw}; plans will open a switch to make it radial."
            notes.append(Note("meshed", text, names))
    if case.faults and not case.crews:
        lines = tuple(fault.line for fault in case.faults)
        notes.append(Note("crews", f"There is no crew to repair {_some(lines)}.", lines))
    if not case.estimate_error and (
        rough := tuple(f.line for f in case.faults if f.estimate_minutes)
    ):
        text = "With no estimate_error in settings, ranges take the faults' estimates as exact."
        notes.append(Note("estimates", text, rough))
    return notes


def _typos(case: Case) -> Iterator[Note]:
    """A misspelt optional column would silently take its default."""
    tables: dict[str, Sequence[object]] = {"the case": [case], "settings": [case.settings]}
    tables |= {name: rows for name, rows in case if isinstance(rows, tuple)}
    for table, rows in tables.items():
        guesses: dict[str, str] = {}
        for row in (row for row in rows if isinstance(row, Row) and row.model_extra):
            fields = type(row).model_fields.items()
            # A near name beside a column that has a value of its own is no typo.
            unset = [f.alias or name for name, f in fields if getattr(row, name) == f.default]
            for column in row.model_extra or ():
                for meant in difflib.get_close_matches(column.lower(), unset, n=1, cutoff=0.7):
                    guesses[column] = meant
        for column, meant in guesses.items():
            text = f"In {table}, {column!r} is ignored; did you mean {meant!r}?"
            yield Note("typo", text, (column,))


def _unsupplied(case: Case, islands: Sequence[Island]) -> Iterator[Note]:
    reachable = {bus for part in find_islands(case, ()) if part.leader for bus in part.buses}
    fed = {bus for part in islands if part.leader for bus in part.buses}
    groups: tuple[tuple[Kind, set[str], str], ...] = (
        ("unreachable", case.bus.keys() - reachable, "No substation or generator can reach"),
        ("unfed", reachable - fed, "The normal configuration does not feed"),
    )
    for kind, buses, opening in groups:
        if loads := tuple(bus.id for bus in case.buses if bus.id in buses and bus.p_kw):
            kw = sum(case.bus[bus].p_kw for bus in loads)
            yield Note(kind, f"{opening} {kw:,.0f} kW of load, at bus {_some(loads)}.", loads)


def _microgrid(case: Case, island: Island) -> Iterator[Note]:
    load = sum(bus.p_kw for bus in case.buses if bus.id in island.buses)
    size = sum(source.p_max_kw for source in island.generators)
    if (names := tuple(source.id for source in island.generators)) and load > size + KVA:
        text = (
            f"The normal configuration leaves {load:,.0f} kW of load with no substation, "
            f"and {size:,.0f} kW from {_some(names)}."
        )
        yield Note("capacity", text, names)


def _limits(case: Case, opened: Sequence[str], island: Island) -> Iterator[Note]:
    """The limits broken when the island's substation alone serves all its load."""
    source, settings = island.substations[0], case.settings
    demand = {bus.id: complex(bus.p_kw, bus.q_kvar) for bus in case.buses}
    flow = power_flow(case, opened, source.bus, demand)
    found: list[tuple[Kind, str, tuple[str, ...]]] = []

    p, q, q_max = flow.mismatch.real, flow.mismatch.imag, source.q_max_kvar or 0
    if p > source.p_max_kw + KVA or not -KVA <= q <= q_max + KVA:
        text = (
            f"asks {p:,.0f} kW and {q:,.0f} kvar of {source.id}, which gives up to "
            f"{source.p_max_kw:,.0f} kW and 0 to {q_max:,.0f} kvar"
        )
        found.append(("capacity", text, (source.id,)))

    loading = {
        line: loading_kva(carried) / rating
        for line, carried in flow.flows.items()
        if (rating := case.line[line].rating_kva) and loading_kva(carried) > rating + KVA
    }
    if lines := tuple(sorted(loading, key=lambda line: -loading[line])):
        text = f"overloads {_some([f'{line} ({loading[line]:.0%})' for line in lines])}"
        found.append(("overload", text, lines))

    volts = {bus: source.v_pu - drop for bus, drop in flow.drops.items()}
    beyond = {bus: max(settings.v_min_pu - v, v - settings.v_max_pu) for bus, v in volts.items()}
    if buses := tuple(sorted((b for b in beyond if beyond[b] > PU), key=lambda b: -beyond[b])):
        text = (
            f"breaks the voltage limits, {settings.v_min_pu:g} to {settings.v_max_pu:g} pu, at "
            f"bus {_some([f'{bus} ({volts[bus]:.3f})' for bus in buses])}"
        )
        found.append(("voltage", text, buses))

    if case.phased:  # the linear model is only a guide to its voltages and ratings
        found = [each for each in found if each[0] == "capacity"]
        step = Step(0, tuple(opened), (), {})
        if lacking := tuple(dead_phase_loads(case, step, source.bus)):
            found.append(("unfed", f"leaves bus {_some(lacking)} with a dead phase", lacking))
    if not found:
        loaded = LoadedIsland(source, flow, demand, Step(0, (), (), {}))
        breaches = list(find_breaches(case, loaded, *solve_islands(case, [loaded])))
        if worst := max(breaches, key=lambda breach: breach.excess, default=None):
            ids = tuple(breach.id for breach in breaches)
            found.append(("ac", f"breaks a limit under AC: {worst}", ids))
    if found:
        relieved = _local_units_suffice(case, source.bus)
        ending = " unless generators run." if relieved else "; plans may switch or shed load."
        for kind, text, ids in found:
            yield Note(kind, f"The normal configuration {text}{ending}", ids)


def _local_units_suffice(case: Case, bus: str) -> bool:
    """Whether generators can keep the island of `bus` in limits. PV and storage do not last."""
    grid = ZoneGraph(case)
    conditions = conditions_at(grid, 0, "ac")
    conditions.p_max[[kind in ("pv", "storage") for kind in grid.unit_kind]] = 0
    island = grid.flood(1 << grid.bus_zone[grid.bus_index[bus]], grid.normal)
    return IslandDispatcher(grid, TreeBuilder(grid), *island, conditions).settle().complete


def _some(names: Sequence[str]) -> str:
    *most, last = [*names[:NAMED], f"{len(names) - NAMED:,} more"] if names[NAMED:] else names
    return f"{', '.join(most)} and {last}" if most else last
