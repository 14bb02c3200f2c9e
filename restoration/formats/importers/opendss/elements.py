"""An OpenDSS circuit's elements as plain data, as the script leaves them and as they solve."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from restoration.network.arrays import Complexes

SERIES = ("line", "transformer", "autotrans", "reactor", "capacitor")
# The properties that are read, by class.
_WINDINGS = "kvs kvas taps %rs conns"
_PROPERTIES = {
    "vsource": "basekv pu r1 x1 r0 x0",
    "line": "switch",
    "transformer": f"{_WINDINGS} xhl xht",
    "autotrans": f"{_WINDINGS} xhx xht",
    "capacitor": "conn states",
    "reactor": "conn",
    "load": "conn kv kw kvar model status vminpu vmaxpu cvrwatts cvrvars zipv",
    "generator": "kw kva maxkvar",
    "pvsystem": "pmpp irradiance kva %pmpp",
    "storage": "kwrated kwhrated %stored %reserve %effcharge %effdischarge",
    "regcontrol": "transformer winding vreg band ptratio ctprim r x bus delay "
    "ptphase maxtapchange ldc_z",
    "capcontrol": "capacitor element terminal type ptratio ctratio onsetting offsetting delay "
    "voltoverride vmin vmax ptphase ctphase",
    **dict.fromkeys(("recloser", "relay", "fuse"), "switchedobj switchedterm"),
}


@dataclass
class DssElement:
    kind: str
    name: str
    enabled: bool
    buses: list[str]  # by terminal
    opened: list[str]  # the buses at which it is open
    phases: int
    values: dict[str, str]
    kva: complex = 0  # into its first terminal, as solved
    nodes: list[list[int]] = field(default_factory=list)  # by terminal and conductor
    y: Complexes = field(default_factory=lambda: np.zeros((0, 0), dtype=complex))  # when closed

    def __str__(self) -> str:
        return f"{self.kind}.{self.name}"

    def __getitem__(self, name: str) -> float:
        return float(self.values[name] or 0)

    def numbers(self, name: str) -> list[float]:
        return [float(each) for each in self.words(name)]

    def words(self, name: str) -> list[str]:
        return re.findall(r"[^\s,()[\]]+", self.values[name].lower())

    def flag(self, name: str) -> bool:
        return self.values[name].lower().startswith(("y", "t"))

    @property
    def in_service(self) -> bool:
        return self.enabled and not self.opened

    @property
    def shunt(self) -> bool:
        return len(set(self.buses)) == 1


def read_elements(dss: Any) -> list[DssElement]:
    found, element = [], dss.CktElement
    for full in dss.Circuit.AllElementNames():
        dss.Circuit.SetActiveElement(full)
        kind, name = full.lower().split(".", 1)
        buses = [bus.split(".")[0].lower() for bus in element.BusNames()]
        values = {key: dss.Properties.Value(key) for key in _PROPERTIES.get(kind, "").split()}
        phases = element.NumPhases()
        opened = [
            bus
            for n, bus in enumerate(buses, 1)
            if all(element.IsOpen(n, k + 1) for k in range(phases))
        ]
        found.append(DssElement(kind, name, element.Enabled(), buses, opened, phases, values))
    return found


def read_powers(dss: Any, elements: Iterable[DssElement]) -> None:
    for each in (each for each in elements if each.enabled and not each.kind.endswith("control")):
        dss.Circuit.SetActiveElement(str(each))
        if math.isfinite(sum(kva := dss.CktElement.TotalPowers()[:2])) and len(kva) == 2:
            each.kva = complex(*kva)


def read_admittances(dss: Any, elements: list[DssElement]) -> None:
    """Closes and enables everything first, so nothing can be solved afterwards."""
    wanted = [
        each
        for each in elements
        if each.kind in (*SERIES, "load", "vsource", "generator", "pvsystem", "storage")
    ]
    for each in wanted:
        dss.Circuit.Enable(str(each))
        dss.Circuit.SetActiveElement(str(each))
        for terminal in range(len(each.buses)):
            dss.CktElement.Close(terminal + 1, 0)
    dss.Solution.BuildYMatrix(2, True)  # the whole matrix
    for each in wanted:
        dss.Circuit.SetActiveElement(str(each))
        each.nodes = np.reshape(dss.CktElement.NodeOrder(), (len(each.buses), -1)).tolist()
        size = len(each.buses) * len(each.nodes[0])
        each.y = np.asarray(dss.CktElement.YPrim(), dtype=float).view(complex).reshape(size, size)
