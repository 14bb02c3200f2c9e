"""The series elements of an OpenDSS circuit: lines, transformers and their regulators."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from restoration.formats.importers.opendss.elements import SERIES, DssElement
from restoration.formats.importers.opendss.levels import (
    PHASE_NODES,
    Levels,
    across_phases,
    rated_kv,
)
from restoration.formats.importers.opendss.script import PROTECTION
from restoration.formats.importers.raw_feeder import Device, RawBranch, RawFeeder, Row

# By OpenDSS's number for a unit: miles, kft, km, m, ft, inches, cm and mm. 0 is no unit.
KM = dict(enumerate((1.609344, 0.3048, 1, 1e-3, 3.048e-4, 2.54e-5, 1e-5, 1e-6), 1))
DUMMY = "_open"


class BranchReader:
    def __init__(
        self, dss: Any, raw: RawFeeder, elements: list[DssElement], levels: Levels, controlled: bool
    ) -> None:
        """Unless `controlled`, the script has switched its controls off."""
        self._dss, self._raw, self._elements, self._levels = dss, raw, elements, levels
        controls = (each for each in elements if each.kind == "regcontrol" and each.enabled)
        self._controls = {each.values["transformer"].lower(): each for each in controls}
        self._controlled = controlled
        # An earthed neutral, whatever the impedance, counts as solidly earthed.
        shunts = (
            each for each in elements if each.kind == "reactor" and each.shunt and each.in_service
        )
        self._earthed = {(each.buses[0], node) for each in shunts for node in each.nodes[0]}

    def read(self, protection: set[str]) -> None:
        raw, dropped, crossed = self._raw, [], []
        devices = {
            e.values["switchedobj"].lower(): e for e in self._elements if str(e) in protection
        }
        for each in (each for each in self._elements if each.kind in SERIES and not each.shunt):
            if not raw.nodes.keys() >= set(each.buses):
                continue
            if not (each.enabled or each.kind == "line"):
                dropped.append(each.name)
                continue
            found = list(self._windings(each)) if "kvs" in each.values else list(self._wire(each))
            crossed += [each.name] * (not found and not each.in_service)
            for branch in found:
                self._add_devices(branch, each, devices.get(str(each)))
            raw.branches += found
        raw.note("Dropped, since it is disabled", dropped)
        raw.note("Dropped an open tie between unlike phases", crossed)
        raw.note(
            "Fuses became manual switches, on",
            sorted(k for k, e in devices.items() if e.kind == PROTECTION[-1]),
        )
        raw.note("Open or disabled, so kept as a tie", (x.id for x in raw.branches if not x.closed))
        _join_dummies(raw)

    def _add_devices(
        self, branch: RawBranch, element: DssElement, device: DssElement | None
    ) -> None:
        for bus in element.opened if element.enabled else element.buses[:1]:
            if bus in (branch.a, branch.b):
                branch.devices = {bus: Device(closed=False)}
        if device:
            at = element.buses[min(int(device["switchedterm"]) or 1, len(element.buses)) - 1]
            if branch.closed and at in (branch.a, branch.b):
                branch.devices = {at: Device()}
            for each in branch.devices.values():
                each.kind = "manual" if device.kind == "fuse" else "breaker"

    def _wire(self, element: DssElement) -> Iterator[RawBranch]:
        """From its admittance, with any neutral taken to be at earth potential."""
        (a, b), (near, far), kv = element.buses, element.nodes, self._levels.kv[element.buses[0]]
        letter = self._levels.letters
        own = [k for k in range(len(near)) if near[k] in PHASE_NODES and far[k] in PHASE_NODES]
        own = [k for k in own if element.in_service or letter(a, [near[k]]) == letter(b, [far[k]])]
        own = list({letter(a, [near[k]]): k for k in own}.values())
        own.sort(key=lambda k: letter(a, [near[k]]))
        if not own:
            return
        series = -element.y[np.ix_(own, [k + len(near) for k in own])]
        branch = RawBranch(
            element.name, a, b, 0j, kind="link", phases=letter(a, [near[k] for k in own])
        )
        branch.set_matrix(np.linalg.inv(series) / kv**2)
        if element.kind == "line":
            (lines := self._dss.Lines).Name(element.name)
            branch.kind, branch.kva = (
                "line",
                len(own) * lines.NormAmps() * kv / math.sqrt(3) or None,
            )
            branch.b_matrix = 2 * (element.y[np.ix_(own, own)] - series).imag * kv**2
            if element.flag("switch"):
                branch.devices[a], branch.is_switch = Device(), True
            elif unit := KM.get(lines.Units()):
                branch.km = lines.Length() * unit
        yield branch

    def _windings(self, element: DssElement) -> Iterator[RawBranch]:
        buses, kvas, rs = element.buses, element.numbers("kvas"), element.numbers("%rs")
        taps, control = element.numbers("taps"), self._controls.get(element.name)
        rated = [
            rated_kv(element, kv, n) / self._levels.kv[buses[n]]
            for n, kv in enumerate(element.numbers("kvs"))
        ]
        phases = self._levels.letters(buses[0], element.nodes[0][: element.phases])
        for n, bus in enumerate(buses[1:], 1):
            # Both halves of a centre-tapped winding are at one bus.
            if bus in buses[:n] or not phases:
                continue
            x = element["xht"] if n > 1 else element["xhl" if "xhl" in element.values else "xhx"]
            branch = RawBranch(
                element.name, buses[0], bus, 0j, min(kvas[0], kvas[n]), kind="transformer"
            )
            branch.phases, own = "".join(sorted(set(phases))), {0: taps[0], n: taps[n]}
            regulated = int(control["winding"]) - 1 if control else n
            # The units of a bank may stand on different taps, so those are fixed regulators.
            if regulated in own and (control or (element.phases == 1 and own[n] != 1)):
                branch.kind = "regulator" if control else "transformer"
                branch.regulators = [self._regulator(element, regulated, own[regulated], control)]
                own[regulated] = 1
            branch.boost = rated[n] * own[n] / (rated[0] * own[0])
            branch.z = complex(rs[0] + rs[n], x) * 10 / kvas[0] * (rated[n] * own[n]) ** 2
            if not (branch.regulators and element.phases == 1):
                branch.connection = f"{self._connection(element, 0)}-{self._connection(element, n)}"
            yield branch

    def _connection(self, element: DssElement, n: int) -> str:
        """A wye with a floating neutral passes no zero sequence either."""
        if element.phases == 1:
            return "delta" if across_phases(element, n) else "wye"
        neutral = element.nodes[n][element.phases]
        floating = neutral > 3 and (element.buses[n], neutral) not in self._earthed
        return "delta" if floating or element.words("conns")[n] == "delta" else "wye"

    def _regulator(
        self, element: DssElement, winding: int, tap: float, control: DssElement | None
    ) -> Row:
        bus, across = element.buses[winding], across_phases(element, winding)
        phases = self._levels.letters(
            bus, element.nodes[winding][: 2 if across else element.phases]
        )
        row: Row = {"id": element.name, "at": bus, "phases": phases, "tap_pu": round(tap, 6)}
        row["connection"] = "delta" if across else "wye"
        if element.kind == "transformer":
            (unit := self._dss.Transformers).Name(element.name)
            unit.Wdg(winding + 1)
            row |= {
                "tap_min_pu": min(unit.MinTap(), 1),
                "tap_max_pu": max(unit.MaxTap(), 1),
                "steps": unit.NumTaps(),
            }
        if not (control and self._controlled and control["maxtapchange"]):
            return row
        kv, ratio = self._levels.kv[bus], control["ptratio"]
        line_to_line = across or (element.phases > 1 and element.words("conns")[winding] == "delta")
        volts = 1000 * kv / (1 if line_to_line else math.sqrt(3))
        to_pu = ratio / (control["ctprim"] or 1) / kv**2
        row |= {"v_pu": round(control["vreg"] * ratio / volts, 6), "delay_s": control["delay"]}
        row |= {"band_pu": round(control["band"] * ratio / volts, 6) or 1e-6}
        row |= {"r_ohm": control["r"] * to_pu, "x_ohm": control["x"] * to_pu}
        if (sensed := control.values["ptphase"].lower()) in ("max", "min"):
            row["sensed"] = "highest" if sensed == "max" else "lowest"
        elif element.phases > 1:
            row["sensed"] = phases[min(int(sensed), len(phases)) - 1]
        if control.values["bus"] or control["ldc_z"]:
            self._raw.notes.append(
                f"{element.name} regulates its own bus, in place of a remote one or by LDC_Z. "
                f"It carries {abs(element.kva.real):,.0f} kW."
            )
        return row


def _join_dummies(raw: RawFeeder) -> None:
    """A tie drawn as a switch to the dead end `300_OPEN` belongs at bus 300."""
    joined = []
    for branch in raw.branches:
        for dummy in (branch.a, branch.b):
            real = dummy.removesuffix(DUMMY)
            if real == dummy or real not in raw.nodes or raw.nodes[dummy].kw:
                continue
            if sum(dummy in (x.a, x.b) for x in raw.branches) == 1:
                branch.a, branch.b = branch.other(dummy), real
                branch.devices = {branch.a: Device(closed=False)}
                del raw.nodes[dummy]
                joined.append(f"{dummy} to {real}")
    raw.note("Took a dummy bus for an open tie, and moved its line", joined)
