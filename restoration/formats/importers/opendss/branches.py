"""The series elements of an OpenDSS circuit, each as a balanced three-phase branch."""

import math
from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np

from restoration.formats.importers.raw_feeder import Device, RawBranch, RawFeeder

# By OpenDSS's number for a unit: miles, kft, km, m, ft, inches, cm and mm. 0 is no unit.
KM = dict(enumerate((1.609344, 0.3048, 1, 1e-3, 3.048e-4, 2.54e-5, 1e-5, 1e-6), 1))
SERVICE_KV = 1
DUMMY = "_open"


def ends(dss: Any) -> list[str]:
    """The active element's buses, without their phases."""
    return [bus.split(".")[0].lower() for bus in dss.CktElement.BusNames()]


def read_branches(dss: Any, raw: RawFeeder) -> None:
    regulated = {dss.RegControls.Transformer().lower() for _ in dss.RegControls}
    protected = {x.SwitchedObj().lower() for kind in (dss.Reclosers, dss.Relays) for x in kind}
    fused = {fuse.SwitchedObj().lower() for fuse in dss.Fuses}
    services, dropped = [], []
    for element in dss.Circuit.AllElementNames():
        kind, name = element.lower().split(".", 1)
        if kind not in ("line", "transformer", "reactor", "capacitor"):
            continue
        dss.Circuit.SetActiveElement(element)
        buses, enabled = ends(dss), dss.CktElement.Enabled()
        if not raw.nodes.keys() >= set(buses) or not (enabled or kind == "line"):
            dropped.append(name)
            continue
        if len(set(buses)) == 1:
            continue  # a shunt
        opened = [bus for n, bus in enumerate(buses, 1) if dss.CktElement.IsOpen(n, 0)]
        if kind == "transformer":
            found = list(_windings(dss, name, buses, name in regulated))
            if dss.CktElement.NumPhases() == 1:
                kv = {bus: raw.nodes[bus].kv for bus in buses}
                services += [x for x in found if kv[x.a] > SERVICE_KV > kv[x.b]]
        else:
            read = _line if kind == "line" else _series
            found = [read(dss, name, buses, raw.nodes[buses[0]].kv)]
        for branch in found:
            for bus in opened if enabled else buses[:1]:
                if bus in (branch.a, branch.b):
                    branch.devices = {bus: Device(closed=False)}
            if element.lower() in protected | fused:
                device = branch.devices.setdefault(next(iter(branch.devices), branch.a), Device())
                device.kind = "breaker" if element.lower() in protected else "manual"
        raw.branches += found
    raw.note("Dropped, since it is disabled", dropped)
    raw.note("Fuses became manual switches, on", sorted(fused))
    raw.note("Open or disabled, so kept as a tie", (x.id for x in raw.branches if not x.closed))
    _join_dummies(raw)
    _merge_services(raw, services)


def _line(dss: Any, name: str, buses: list[str], kv: float) -> RawBranch:
    lines = dss.Lines
    lines.Name(name)
    z = np.array(lines.RMatrix()) + 1j * np.array(lines.XMatrix())
    size = math.isqrt(z.size)
    phases = min(size, 3)
    z = z.reshape(size, size)[:phases, :phases] * lines.Length()
    # Currents 120 degrees apart: each other phase takes half the mutual impedance off.
    each = (z.trace() - (z.sum() - z.trace()) / 2) / phases
    kva = phases * lines.NormAmps() * kv / math.sqrt(3)
    # Fewer phases carry the same power with more current each.
    branch = RawBranch(name, buses[0], buses[1], complex(each) * 3 / phases / kv**2, kva or None)
    if lines.IsSwitch():
        branch.devices[branch.a] = Device()
    elif unit := KM.get(lines.Units()):
        branch.km = lines.Length() * unit
    return branch


def _series(dss: Any, name: str, buses: list[str], kv: float) -> RawBranch:
    """A reactor or a capacitor, from its admittance."""
    phases = dss.CktElement.NumPhases()
    siemens = complex(*dss.CktElement.YPrim()[:2])
    z = 3 / phases / siemens / kv**2 if siemens else 0j
    return RawBranch(name, buses[0], buses[1], z, kind="link")


def _windings(dss: Any, name: str, buses: list[str], regulated: bool) -> Iterator[RawBranch]:
    unit = dss.Transformers
    unit.Name(name)
    unit.Wdg(1)
    base, r, tap = unit.kVA(), unit.R(), unit.Tap()
    for n, bus in enumerate(buses[1:], 1):
        if bus not in buses[:n]:  # both halves of a centre-tapped winding are at one bus
            unit.Wdg(n + 1)
            percent = complex(r + unit.R(), unit.Xhl() if n == 1 else unit.Xht())
            branch = RawBranch(name, buses[0], bus, percent * 10 / base, unit.kVA())
            branch.kind = "regulator" if regulated else "transformer"
            branch.boost = unit.Tap() / tap
            yield branch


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


def _merge_services(raw: RawFeeder, services: list[RawBranch]) -> None:
    """Put all that a single-phase service transformer feeds on its primary bus."""
    low = {bus for bus, node in raw.nodes.items() if node.kv < SERVICE_KV}
    secondary: nx.Graph[str] = nx.Graph()
    secondary.add_nodes_from(low)
    secondary.add_edges_from((x.a, x.b) for x in raw.branches if x.a in low and x.b in low)
    home: dict[str, str] = {}
    for service in services:
        if service.closed and service.b not in home:
            home |= dict.fromkeys(nx.node_connected_component(secondary, service.b), service.a)
    for bus in sorted(home):
        node, primary = raw.nodes.pop(bus), raw.nodes[home[bus]]
        primary.kw += node.kw
        primary.kvar += node.kvar
        primary.capacitor_kvar += node.capacitor_kvar
    for unit in (*raw.sources, *raw.storage):
        unit["bus"] = home.get(unit["bus"], unit["bus"])
    raw.branches = [x for x in raw.branches if x.a not in home and x.b not in home]
    if home:
        raw.notes.append(
            f"Merged {len(services):,} service transformers and their {len(home):,} secondary "
            "buses onto their primary buses, without their impedance."
        )
