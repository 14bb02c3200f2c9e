"""A feeder as another program describes it, before it is fitted to the case format."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from numpy.typing import NDArray

from restoration.case.phrases import some
from restoration.network.arrays import Complexes, Floats

SECONDARY_KV = 1
NAMED = 5  # ids that a note spells out

Row = dict[str, Any]
SwitchKind = Literal["breaker", "remote", "manual"]


class FeederError(ValueError):
    """The file cannot be made a case. The message names the cause."""


@dataclass
class Node:
    kv: float  # line to line
    kw: float = 0
    kvar: float = 0
    xy: tuple[float, float] | None = None
    # As case rows with no bus. A capacitor's `line` is the file's name for it.
    loads: list[Row] = field(default_factory=list)
    capacitors: list[Row] = field(default_factory=list)


@dataclass
class Device:
    """A switch at one end of a branch."""

    kind: SwitchKind = "manual"
    closed: bool = True
    id: str = ""


@dataclass(eq=False)
class RawBranch:
    """A line, transformer or switch as its source file describes it."""

    id: str
    a: str
    b: str
    z: complex  # per unit on 1 MVA, so the same at every voltage level
    kva: float | None = None
    km: float | None = None
    kind: Literal["line", "transformer", "regulator", "link"] = "line"
    boost: float = 1  # what its taps multiply the voltage by, from a to b
    devices: dict[str, Device] = field(default_factory=dict)  # by bus
    is_switch: bool = False  # the file draws a switch as a line of no length
    phases: str = "abc"
    # By phase, in that order and per unit. `z` is then the balanced equivalent.
    z_matrix: Complexes | None = None
    b_matrix: Floats | None = None
    connection: str = "wye-wye"
    regulators: list[Row] = field(default_factory=list)  # as case rows, with impedances per unit
    merged: list[str] = field(default_factory=list)  # the names that it stands for in the file

    def set_matrix(self, z: NDArray[Any]) -> None:
        # Currents 120 degrees apart: each other phase takes half the mutual impedance off.
        each = (z.trace() - (z.sum() - z.trace()) / 2) / len(z)
        self.z_matrix, self.z = z, complex(each) * 3 / len(z)

    @property
    def closed(self) -> bool:
        return all(device.closed for device in self.devices.values())

    def other(self, bus: str) -> str:
        return self.b if bus == self.a else self.a


@dataclass
class Supply:
    """A substation. A size of None is no limit."""

    v_pu: float = 1
    kw: float | None = None
    kvar: float | None = None
    z1: complex = 0  # per unit, in positive and zero sequence
    z0: complex = 0
    phases: str = "abc"


@dataclass
class RawFeeder:
    """A feeder as its source file describes it."""

    name: str
    v_min_pu: float = 0.9
    v_max_pu: float = 1.1
    nodes: dict[str, Node] = field(default_factory=dict)
    branches: list[RawBranch] = field(default_factory=list)
    supplies: dict[str, Supply] = field(default_factory=dict)  # by bus
    sources: list[dict[str, Any]] = field(default_factory=list)  # generators and PV, as case rows
    storage: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    phased: bool = False  # whether the case is to have phases
    solved: dict[tuple[str, str], float] = field(default_factory=dict)  # pu by its own program

    def note(self, text: str, names: Iterable[object]) -> None:
        """Add `text: a, b, c.` to the report, if there is anything to name."""
        if found := list(dict.fromkeys(map(str, names))):
            self.notes.append(f"{text}: {some(found, NAMED)}.")

    def adopt_voltage_limits(self, limits: set[tuple[float, float]]) -> None:
        """A case has one pair for all buses, so take the widest of their lows and highs."""
        if limits:
            self.v_min_pu, self.v_max_pu = min(v for v, _ in limits), max(v for _, v in limits)
        if len(limits) != 1:
            span = f"{self.v_min_pu:g} to {self.v_max_pu:g} pu"
            self.notes.append(f"The buses share no voltage limits; assumed {span} for all.")

    def merge_bus(self, gone: str, kept: str) -> None:
        """Move all that stands on a bus to another. Its branches are the caller's concern."""
        node, home = self.nodes.pop(gone), self.nodes[kept]
        home.kw, home.kvar = home.kw + node.kw, home.kvar + node.kvar
        home.loads += node.loads
        home.capacitors += node.capacitors
        for unit in (*self.sources, *self.storage):
            unit["bus"] = kept if unit["bus"] == gone else unit["bus"]

    def add_generator(self, name: str, bus: str, kw: float, kvar: float) -> None:
        size = {"p_max_kw": round(kw, 4), "q_max_kvar": round(max(kvar, 0), 4)}
        self.sources.append({"id": name, "bus": bus, "kind": "generator"} | size)

    def add_pv(self, name: str, bus: str, kw: float) -> None:
        self.sources.append(
            {"id": name, "bus": bus, "kind": "pv", "p_max_kw": round(kw, 4), "power_factor": 1}
        )

    def add_storage(
        self, name: str, bus: str, kw: float, kwh: float, charge: float, reserve: float
    ) -> None:
        """`charge` and `reserve` are the shares of `kwh` that it holds, and must keep."""
        held = kwh * min(max(charge, 0), 1)
        self.storage.append(
            {"id": name, "bus": bus, "p_max_kw": kw, "q_max_kvar": 0}
            | {"e_min_kwh": min(max(kwh * reserve, 0), held), "e_max_kwh": kwh, "e_start_kwh": held}
            | {"charge_efficiency": 0.95, "discharge_efficiency": 0.95}
        )
