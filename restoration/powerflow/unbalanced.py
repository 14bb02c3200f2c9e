"""The AC flow of a case with phases, by OpenDSS, one island at a time.

Regulators and capacitors start from their positions in the case and follow their controls, so an
answer never depends on the one before.
"""

import hashlib
import threading
from collections.abc import Mapping
from functools import reduce
from itertools import chain
from operator import or_
from typing import Any, NamedTuple

import numpy as np
from cachetools import LRUCache, cached

from restoration.case.model import Case, Source, Storage
from restoration.network.arrays import Complexes, Floats, Ints
from restoration.network.phases import phase_letters, phase_mask, phasing_of
from restoration.network.zones import per_feeder
from restoration.powerflow.dss_script import DssScript, LoadPart, shunt_element
from restoration.powerflow.limits import IslandFlow

CIRCUITS_KEPT = 3
BUSES_KEPT = 600_000  # in one circuit's cached flows: about 30 MB
# A conductor with no supply that still shows this much is fed through a load or by its neighbours.
INDUCED_PU = 0.25
HEAD_ROUNDS = 3  # to find the voltage that a microgrid's generator holds


class PhaseIsland(NamedTuple):
    """Arrays go by position, each after its parent. Buses and lines are their indices."""

    leader: Source
    buses: Ints
    lines: Ints  # the one that feeds each position. The first means nothing
    live: Ints  # the phases that reach it
    load: Complexes
    outputs: list[tuple[Source | Storage, complex]]  # of the other units


class _Solved(NamedTuple):
    """By bus, in the order of their indices."""

    volts: Floats
    kva: Floats
    given: complex
    taps: dict[str, float]
    banks: dict[str, bool]


def new_context() -> Any:
    """An OpenDSS of its own, which runs no other program."""
    import opendssdirect  # slow to load

    dss = opendssdirect.dss.NewContext()
    for allow in ("AllowChangeDir", "AllowDOScmd", "AllowEditor", "AllowForms"):
        getattr(dss.Basic, allow)(False)
    return dss


class Circuit:
    """One feeder in OpenDSS. Only the elements of the island in hand are enabled."""

    def __init__(self, case: Case) -> None:
        self._case, self._phasing, self._lock = case, phasing_of(case), threading.Lock()
        self._script = script = DssScript(case, self._phasing)
        self._dss = dss = new_context()
        dss.Text.Commands("\n".join([*script.commands, "set maxiterations=100 maxcontroliter=200"]))
        self._enabled: set[str] = set()
        self._drawn: dict[str, complex] = {}  # as each load was last set
        self._units: dict[str, list[str]] = {}
        self._solved: LRUCache[bytes, _Solved | None] = LRUCache(
            BUSES_KEPT, lambda found: len(found.volts) + 50 if found else 50
        )
        self._by_line = [script.elements[line.id] for line in case.lines]
        self._counts = np.array([len(line.phases or "abc") for line in case.lines])
        self._node = {f"b{n}.{p + 1}": 3 * n + p for n in range(len(case.buses)) for p in range(3)}
        self._terminals = self._find_terminals()

    def flow(self, island: PhaseIsland) -> IslandFlow | None:
        """None if it does not converge, or its controls do not settle."""
        if (found := self._solution(island)) is None:
            return None
        back = np.argsort(np.argsort(island.buses))
        live = (island.live[:, None] >> np.arange(3) & 1) == 1
        volts, kva = found.volts[back].astype(float), found.kva[back].astype(float)
        counted = live | (volts > INDUCED_PU)
        lowest = np.where(counted, volts, np.inf).min(axis=1)
        lowest[~counted.any(axis=1)] = lowest[0]
        worst = kva.max(axis=1) * np.concatenate([[0], self._counts[island.lines[1:]]])
        losses = found.given - complex(island.load.sum()) + sum(kva for _, kva in island.outputs)
        return IslandFlow(lowest, worst, losses, volts * counted, kva)

    def controls(self, island: PhaseIsland) -> tuple[dict[str, float], dict[str, bool]]:
        """Where each regulator's tap comes to rest, and whether each capacitor is then on."""
        found = self._solution(island)
        return (found.taps, found.banks) if found else ({}, {})

    def _solution(self, island: PhaseIsland) -> _Solved | None:
        order = np.argsort(island.buses)
        outputs = sorted(
            (u.id, u.bus, round(s.real, 2), round(s.imag, 2))
            for u, s in island.outputs
            if abs(s) > 5e-3
        )
        parts = (
            np.sort(island.lines[1:]).astype(np.int64),
            island.load[order].astype(complex).round(2) + 0,
        )
        key = hashlib.sha1(
            repr((island.leader, outputs)).encode() + b"".join(p.tobytes() for p in parts)
        ).digest()
        with self._lock:
            if key not in self._solved:
                self._solved[key] = self._solve(island, order)
            return self._solved[key]

    def _solve(self, island: PhaseIsland, order: Ints) -> _Solved | None:
        case, leader = self._case, island.leader
        sources = self._unit(leader, leading=True)
        wanted = {
            *sources,
            *chain.from_iterable(self._by_line[n] for n in island.lines[1:].tolist()),
        }
        wanted |= self._loaded(island)
        head = leader.v_pu if leader.kind == "substation" else case.planning_voltages[1]
        for _ in range(HEAD_ROUNDS):
            self._enable(wanted | self._controlled(island))
            if not self._run(sources, head):
                return None
            volts = self._voltages()[island.buses[order]]
            over = float(volts.max()) - case.planning_voltages[1]
            if leader.kind == "substation" or not 1e-4 < over < 0.2:
                break
            head -= over
        power = np.asarray(self._dss.PDElements.AllPowers(), dtype=float).view(complex)
        kva = np.abs(np.append(power, 0))[self._terminals].max(axis=2)
        feeding = np.concatenate([np.zeros((1, 3)), kva[island.lines[1:]]])[order]
        given = 0j
        for name in sources:
            self._dss.Circuit.SetActiveElement(name)
            given -= complex(*self._dss.CktElement.TotalPowers()[:2])
        return _Solved(
            volts.astype(np.float32), feeding.astype(np.float32), given, *self._positions()
        )

    def _run(self, sources: list[str], head: float) -> bool:
        from opendssdirect import DSSException

        dss = self._dss
        try:
            dss.Text.Commands([f"{name}.pu={head!r}" for name in sources])
            dss.Solution.SolveDirect()  # a start that owes nothing to the last answer
            dss.Solution.Solve()
        except DSSException:
            return False
        return bool(dss.Solution.Converged())

    def _enable(self, wanted: set[str]) -> None:
        circuit = self._dss.Circuit
        for name in self._enabled - wanted:
            circuit.Disable(name)
        for name in wanted - self._enabled:
            circuit.Enable(name)
        self._enabled = wanted

    def _unit(self, unit: Source | Storage, *, leading: bool) -> list[str]:
        """Units are defined as they are needed, since a what-if may take any away."""
        if (key := repr((unit, leading))) not in self._units:
            name, phases = f"u{len(self._units)}", phase_letters(self._phasing.of_unit(unit))
            made = {f"load.{name}": self._script.injection(unit.bus, phases)}
            if leading and isinstance(unit, Source):
                made = self._script.source(name, unit, phases)
            self._dss.Text.Commands(
                [f"new {each} {text} enabled=no" for each, text in made.items()]
            )
            self._units[key] = list(made)
        return self._units[key]

    def _loaded(self, island: PhaseIsland) -> set[str]:
        """Give each load and unit its power. Returns their elements."""
        drawn: dict[str, complex] = {}
        served, buses = np.flatnonzero(island.load), self._case.buses
        for bus, kva in zip(
            island.buses[served].tolist(), island.load[served].round(2).tolist(), strict=True
        ):
            drawn |= _shared(self._script.loads[buses[bus].id], kva)
        for unit, kva in island.outputs:
            if abs(kva) > 5e-3:
                drawn[self._unit(unit, leading=False)[0]] = -complex(
                    round(kva.real, 2), round(kva.imag, 2)
                )
        changed = {name: kva for name, kva in drawn.items() if self._drawn.get(name) != kva}
        if changed:
            self._dss.Text.Commands(
                "\n".join(
                    f"edit {name} kw={s.real!r} kvar={s.imag!r}" for name, s in changed.items()
                )
            )
        self._drawn |= changed
        return set(drawn)

    def _controlled(self, island: PhaseIsland) -> set[str]:
        """Put taps and banks in their first positions. Returns the banks and controls in service.

        A regulator that is fed from its load side, or lacks a phase, is held in neutral. With no
        load beyond it, its control cannot sense the back-feed, so it is left to run away.
        """
        case, dss, found = self._case, self._dss, set[str]()
        if not (case.regulators or case.capacitors):
            return found
        fed = {case.lines[line].id: n for n, line in enumerate(island.lines[1:].tolist(), 1)}
        dss.CtrlQueue.ClearQueue()
        dss.Text.Command("reset controls")
        for n, unit in enumerate(case.regulators):
            if (at := fed.get(unit.line)) is None:
                continue
            phases = phase_mask(unit.phases or case.line[unit.line].phases)
            forward = not self._phasing.backwards(unit.line, case.buses[island.buses[at]].id)
            senses = not forward and phases & self._loaded_phases(island, at)
            acts = not (senses or phases & ~island.live[at])
            dss.Transformers.Name(f"r{n}")
            dss.Transformers.Wdg(2)
            dss.Transformers.Tap(unit.tap_pu if acts or not unit.v_pu else 1)
            found.update([f"regcontrol.r{n}"] * bool(acts and unit.v_pu))
        inside = {case.buses[bus].id for bus in island.buses.tolist()}
        for n, bank in enumerate(case.capacitors):
            switched = bool(bank.control and bank.kvar > 0)
            if bank.bus in inside and (bank.closed or switched):
                found.add(shunt_element(f"c{n}", bank))
            if bank.bus in inside and switched:
                dss.Capacitors.Name(f"c{n}")
                dss.Capacitors.Close() if bank.closed else dss.Capacitors.Open()
                found.update([f"capcontrol.c{n}"] * (bank.line in fed))
        return found

    def _loaded_phases(self, island: PhaseIsland, at: int) -> int:
        """Those that have a load, served or not, at this position or beyond it."""
        case, needed = self._case, self._phasing.needed
        beyond = {case.buses[island.buses[at]].id}
        for line in (case.lines[n] for n in island.lines[at + 1 :].tolist()):
            if not beyond.isdisjoint(ends := (line.from_bus, line.to_bus)):
                beyond.update(ends)
        return reduce(or_, (needed.get(bus, 0) for bus in beyond))

    def _positions(self) -> tuple[dict[str, float], dict[str, bool]]:
        dss, taps, banks = self._dss, {}, {}
        for n, unit in enumerate(self._case.regulators):
            if f"transformer.r{n}" in self._enabled:
                dss.Transformers.Name(f"r{n}")
                dss.Transformers.Wdg(2)
                taps[unit.id] = dss.Transformers.Tap()
        for n, bank in enumerate(self._case.capacitors):
            banks[bank.id] = shunt_element(f"c{n}", bank) in self._enabled
            if banks[bank.id] and bank.kvar > 0:
                dss.Capacitors.Name(f"c{n}")
                banks[bank.id] = bool(dss.Capacitors.States()[0])
        return taps, banks

    def _voltages(self) -> Floats:
        """By bus and phase."""
        spare, circuit = len(self._node), self._dss.Circuit
        volts = np.zeros(spare + 1)
        volts[[self._node.get(name, spare) for name in circuit.AllNodeNames()]] = (
            circuit.AllBusVMag()
        )
        return np.nan_to_num(volts[:spare]).reshape(-1, 3) / self._script.volts

    def _find_terminals(self) -> Ints:
        """By line, phase and end: where its power stands among those of all the elements."""
        elements = self._dss.PDElements
        names, widths = [name.lower() for name in elements.AllNames()], elements.AllNumConductors()
        sizes = np.multiply(widths, elements.AllNumTerminals()) if self._case.lines else []
        place: Mapping[str, tuple[int, int]] = dict(
            zip(names, zip(np.cumsum([0, *sizes]).tolist(), widths, strict=False), strict=False)
        )
        found = np.full((len(self._case.lines), 3, 2), -1)
        for n, line in enumerate(self._case.lines):
            for element, phases in self._script.carrying[line.id]:
                start, width = place[element]
                order = "abc" if element.startswith("transformer") and len(phases) == 3 else phases
                for k, phase in enumerate(order):
                    found[n, "abc".index(phase)] = start + k, start + width + k
        return found


def _shared(parts: list[LoadPart], kva: complex) -> dict[str, complex]:
    """A bus's load among its rows, in proportion, with their losses."""
    total = sum(complex(part.row.p_kw, part.row.q_kvar) for part in parts)
    of_p = kva.real / total.real if total.real > 0 else 0
    of_q = kva.imag / total.imag if total.imag > 0 else of_p
    # What the rows cannot be scaled to, they share equally.
    rest = complex(kva.real * (total.real <= 0), kva.imag * (total.imag <= 0)) / len(parts)
    return {
        element: complex(of_p * (row.p_kw + row.loss_kw), of_q * row.q_kvar + of_p * row.loss_kvar)
        + rest
        for element, row in parts
    }


@per_feeder
def _elements(case: Case) -> frozenset[object]:
    """Rows are frozen, so those that are shared are alike. The circuit keeps them alive."""
    rows = chain(case.lines, case.phase_loads, case.regulators, case.capacitors)
    # A set of one, since a set remembers its hash and a tuple does not.
    return frozenset([(*map(id, rows), *case.bus, *phasing_of(case).needed.items())])


def _feeder(case: Case) -> tuple[object, ...]:
    return case.settings.base_kv, case.planning_voltages[1], _elements(case)


@cached(LRUCache(CIRCUITS_KEPT), key=_feeder, lock=threading.Lock())
def circuit_of(case: Case) -> Circuit:
    return Circuit(case)
