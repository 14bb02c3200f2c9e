"""A case's tables as OpenDSS elements, all at `base_kv`.

Every name is made from a row's position, so that no text of a user's reaches OpenDSS's parser.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from restoration.case.model import (
    Capacitor,
    Case,
    Line,
    PhaseLoad,
    Regulator,
    Source,
    matrix_entries,
)
from restoration.network.phases import Phasing, phase_letters

LEAST_PU = 1e-6  # impedance, on 1 MVA. OpenDSS cannot invert none
USUAL_KVA = 5000  # of a transformer with no rating
RELAY_VOLTS, RELAY_AMPS = 120, 1000
_MODELS = {(0.0, 0.0): 1, (2.0, 2.0): 2, (1.0, 1.0): 5}  # by exponents. Model 4 takes any


class LoadPart(NamedTuple):
    element: str
    row: PhaseLoad


def nodes(phases: str) -> str:
    return "".join(f".{'abc'.index(letter) + 1}" for letter in phases)


class DssScript:
    """The commands that define a feeder, and which elements stand for each of its rows."""

    def __init__(self, case: Case, phasing: Phasing) -> None:
        self._case, self._phasing = case, phasing
        self.kv = case.settings.base_kv
        self.volts = 1000 * self.kv / math.sqrt(3)
        self._least = LEAST_PU * self.kv**2
        self.bus = {bus.id: f"b{n}" for n, bus in enumerate(case.buses)}
        self.commands = ["clear", f"new circuit.c bus1=spare basekv={self.kv!r}"]
        self.elements: dict[str, list[str]] = defaultdict(list)  # by line
        self.carrying: dict[str, list[tuple[str, str]]] = defaultdict(list)  # with their phases
        self.loads: dict[str, list[LoadPart]] = {}  # by bus
        self._regulator = {unit.id: n for n, unit in enumerate(case.regulators)}
        self._meters: dict[tuple[str, str, str], str] = {}
        for n, line in enumerate(case.lines):
            self._line(f"l{n}", line)
        for n, bank in enumerate(case.capacitors):
            self._capacitor(f"c{n}", bank)
        for bus, rows in phasing.loads.items():
            self._loads(bus, rows)

    def source(self, name: str, source: Source, phases: str) -> dict[str, str]:
        """Elements and their definitions, for the source that leads an island."""
        one = complex(source.r_ohm or 0, source.x_ohm or self._least)
        zero = complex(source.r0_ohm or 0, source.x0_ohm or 0) or one
        bus = self.bus[source.bus]
        if len(phases) == 3:
            ohms = f"r1={one.real!r} x1={one.imag!r} r0={zero.real!r} x0={zero.imag!r}"
            return {f"vsource.{name}": f"bus1={bus} basekv={self.kv!r} {ohms}"}
        ohms = f"r1={one.real!r} x1={one.imag!r} r0={one.real!r} x0={one.imag!r}"
        return {
            f"vsource.{name}{p}": f"phases=1 bus1={bus}{nodes(p)} basekv={self.volts / 1000!r} "
            f"angle={-120 * 'abc'.index(p)} {ohms}"
            for p in phases
        }

    def injection(self, bus: str, phases: str) -> str:
        """The definition of a load that will be given a unit's output, negated."""
        return f"{self._connected(bus, phases, 'wye')} model=1 vminpu=0.5 vmaxpu=1.5"

    def _new(self, element: str, definition: str) -> str:
        self.commands.append(f"new {element} {definition} enabled=no")
        return element

    def _connected(self, bus: str, phases: str, connection: str, pu: float = 1) -> str:
        count = 1 if connection == "delta" and len(phases) == 2 else len(phases)
        kv = self.kv if len(phases) > 1 else self.volts / 1000
        return (
            f"bus1={self.bus[bus]}{nodes(phases)} phases={count} conn={connection} kv={kv * pu!r}"
        )

    def _line(self, name: str, line: Line) -> None:
        """From each end inwards: meters for capacitors' controls, regulators, then the line."""
        phases, ends = line.phases or "abc", []
        for side, bus in enumerate((line.from_bus, line.to_bus)):
            end = self.bus[bus]
            if any(
                bank.control and (bank.line, self._metered_at(bank)) == (line.id, bus)
                for bank in self._case.capacitors
            ):
                end = self._meter(f"{name}m{side}", line, bus, end)
            if self._phasing.regulated.get(line.id) == bus:
                end = self._regulators(f"{name}r", line, end)
            ends.append(end)
        if line.ratio or line.connection:
            groups = [phases] if len(phases) == 3 else list(phases)
            made = [(self._transformer(name + group, line, group, ends), group) for group in groups]
        else:
            made = [(self._wire(name, phases, ends, self._matrices(line)), phases)]
        self.carrying[line.id] = made
        self.elements[line.id] += [element for element, _ in made]

    def _wire(self, name: str, phases: str, ends: list[str], ohms: str = "") -> str:
        ohms = ohms or f"r1={self._least!r} r0={self._least!r} x1=0 x0=0 c1=0 c0=0"
        buses = f"bus1={ends[0]}{nodes(phases)} bus2={ends[1]}{nodes(phases)}"
        return self._new(f"line.{name}", f"phases={len(phases)} {buses} length=1 {ohms}")

    def _matrices(self, line: Line) -> str:
        size = len(line.phases or "abc")
        rows, columns = np.tril_indices(size)
        diagonal = (rows == columns) * 1.0
        r, x, b = (
            np.array(matrix_entries(text)) if text else alone * diagonal
            for text, alone in (
                (line.r_matrix, line.r_ohm),
                (line.x_matrix, line.x_ohm),
                (line.b_matrix, 0),
            )
        )
        r = r + self._least * diagonal * (np.hypot(r, x)[rows == columns].min() < self._least)
        nanofarads = b * 1000 / (2 * math.pi * 60)  # OpenDSS solves at 60 Hz

        def written(entries: list[float]) -> str:
            parts = (entries[n * (n + 1) // 2 :][: n + 1] for n in range(size))
            return f"[{' | '.join(' '.join(map(repr, part)) for part in parts)}]"

        return " ".join(
            f"{k}matrix={written(m.tolist())}"
            for k, m in zip("rxc", (r, x, nanofarads), strict=True)
        )

    def _transformer(self, name: str, line: Line, phases: str, ends: list[str]) -> str:
        kv, ratio = self.kv if len(phases) == 3 else self.volts / 1000, line.ratio or 1
        kva = (line.rating_kva or USUAL_KVA) * len(phases) / len(line.phases or "abc")
        percent = complex(line.r_ohm, max(line.x_ohm, self._least)) * kva / (10 * (kv * ratio) ** 2)
        order = nodes("abc" if len(phases) == 3 else phases)
        return self._new(
            f"transformer.{name}",
            f"phases={len(phases)} buses=[{ends[0]}{order} {ends[1]}{order}] "
            f"conns=[{(line.connection or 'wye-wye').replace('-', ' ')}] "
            f"kvs=[{kv!r} {kv * ratio!r}] "
            f"kvas=[{kva!r} {kva!r}] xhl={percent.imag!r} %loadloss={percent.real!r}",
        )

    def _meter(self, name: str, line: Line, bus: str, outer: str) -> str:
        """A link for each phase, then one for all, since a control sums over its element."""
        for phase in line.phases or "abc":
            self._meters[line.id, bus, phase] = self._wire(name + phase, phase, [outer, name])
        own = line.phases or "abc"
        self._meters[line.id, bus, ""] = self._wire(f"{name}s", own, [name, f"{name}s"])
        self.elements[line.id] += [self._meters[line.id, bus, phase] for phase in (*own, "")]
        return f"{name}s"

    def _metered_at(self, bank: Capacitor) -> str:
        return bank.at or self._case.line[str(bank.line)].from_bus

    def _regulators(self, inner: str, line: Line, outer: str) -> str:
        straight = line.phases or "abc"
        for unit in self._phasing.regulators[line.id]:
            phases = unit.phases or line.phases or "abc"
            across = unit.connection == "delta" and len(phases) == 2
            straight = "".join(p for p in straight if p not in phases[: 1 if across else 3])
            self.elements[line.id].append(self._regulator_unit(unit, phases, inner, outer))
        if straight:
            self.elements[line.id].append(self._wire(inner, straight, [inner, outer]))
        return inner

    def _regulator_unit(self, unit: Regulator, phases: str, inner: str, outer: str) -> str:
        """An ideal one: the line has the impedance."""
        name, across = (
            f"r{self._regulator[unit.id]}",
            unit.connection == "delta" and len(phases) == 2,
        )
        count, kv = 1 if across else len(phases), self.kv if len(phases) > 1 else self.volts / 1000
        made = self._new(
            f"transformer.{name}",
            f"phases={count} buses=[{inner}{nodes(phases)} {outer}{nodes(phases)}] "
            f"kvs=[{kv!r} {kv!r}] conns=[{'delta delta' if across else 'wye wye'}] "
            f"kvas=[1000 1000] xhl={100 * LEAST_PU!r} %loadloss=0 ppm=0 wdg=2 "
            f"mintap={unit.tap_min_pu!r} maxtap={unit.tap_max_pu!r} numtaps={unit.steps}",
        )
        if unit.v_pu:
            ratio = (1000 * self.kv if across else self.volts) / RELAY_VOLTS
            sensed = {"highest": "max", "lowest": "min"}.get(unit.sensed or "") or max(
                0, phases.find(unit.sensed or "-")
            ) % count + 1
            self._new(
                f"regcontrol.{name}",
                f"transformer={name} winding=2 vreg={RELAY_VOLTS * unit.v_pu!r} "
                f"band={RELAY_VOLTS * unit.band_pu!r} "
                f"ptratio={ratio!r} ctprim={RELAY_AMPS} r={unit.r_ohm * RELAY_AMPS / ratio!r} "
                f"x={unit.x_ohm * RELAY_AMPS / ratio!r} ptphase={sensed} delay={unit.delay_s!r}",
            )
        return made

    def _capacitor(self, name: str, bank: Capacitor) -> None:
        phases = bank.phases or phase_letters(self._phasing.at_bus[bank.bus])
        where = self._connected(bank.bus, phases, bank.connection)
        self._new(shunt_element(name, bank), f"{where} kvar={max(abs(bank.kvar), 1e-6)!r}")
        if not (bank.control and bank.line and bank.kvar > 0):
            return
        line, single = (
            self._case.line[bank.line],
            bank.sensed if len(bank.sensed or "") == 1 else "",
        )
        meter = self._meters[line.id, self._metered_at(bank), str(single)]
        scale = {"voltage": self.volts, "kvar": 1, "current": 1000 / self.volts}[bank.control]
        limits = (
            f"vmin={(bank.v_min_pu or 0) * self.volts!r} vmax={(bank.v_max_pu or 9) * self.volts!r}"
        )
        self._new(
            f"capcontrol.{name}",
            f"capacitor={name} element={meter} terminal=1 type={bank.control} ptratio=1 ctratio=1 "
            f"onsetting={(bank.on or 0) * scale!r} offsetting={(bank.off or 0) * scale!r} "
            f"voltoverride={'yes' if bank.v_min_pu or bank.v_max_pu else 'no'} {limits} "
            f"delay={bank.delay_s!r} delayoff={bank.delay_s!r} deadtime=0",
        )

    def _loads(self, bus: str, rows: list[PhaseLoad]) -> None:
        self.loads[bus] = []
        for n, row in enumerate(rows):
            model = _MODELS.get((row.p_exponent, row.q_exponent), 4)
            element = self._new(
                f"load.{self.bus[bus]}_{n}",
                f"{self._connected(bus, row.phases, row.connection, row.rated_pu)} model={model} "
                f"cvrwatts={row.p_exponent!r} cvrvars={row.q_exponent!r} "
                f"vminpu={row.v_min_pu!r} vmaxpu={row.v_max_pu!r}",
            )
            self.loads[bus].append(LoadPart(element, row))


def shunt_element(name: str, bank: Capacitor) -> str:
    return f"{'capacitor' if bank.kvar >= 0 else 'reactor'}.{name}"
