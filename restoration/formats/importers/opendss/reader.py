"""OpenDSS circuits, phase by phase. OpenDSS itself runs the script, and solves it."""

import contextlib
import math
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

from numpy.linalg import LinAlgError

from restoration.formats.importers.opendss.branches import BranchReader
from restoration.formats.importers.opendss.elements import (
    SERIES,
    DssElement,
    read_admittances,
    read_elements,
    read_powers,
)
from restoration.formats.importers.opendss.levels import PHASE_NODES, Levels
from restoration.formats.importers.opendss.script import PROTECTION, run_script
from restoration.formats.importers.opendss.services import merge_services
from restoration.formats.importers.opendss.shunts import ShuntReader
from restoration.formats.importers.raw_feeder import SECONDARY_KV, FeederError, Node, RawFeeder
from restoration.powerflow.unbalanced import INDUCED_PU, new_context

# Classes that are read, or that only watch and control.
KNOWN = {*SERIES, *PROTECTION, "vsource", "load", "regcontrol", "capcontrol", "swtcontrol"}
KNOWN |= {"generator", "pvsystem", "storage", "monitor", "energymeter", "sensor"}
CONTROLS_OFF = -1


def read_opendss(path: Path) -> RawFeeder:
    from opendssdirect import DSSException

    try:
        return _read(new_context(), path)
    except DSSException as error:
        raise FeederError(f"OpenDSS says: {' '.join(str(error).split())}") from None
    except OSError as error:
        raise FeederError(f"{error.filename} cannot be read: {error.strerror}") from None
    except LinAlgError:
        raise FeederError("has an element whose impedance cannot be worked out") from None


def _read(dss: Any, path: Path) -> RawFeeder:
    protection = run_script(dss, path)
    raw = RawFeeder(dss.Circuit.Name(), 0.95, 1.05, phased=True)
    raw.notes.append("Assumed voltage limits of 0.95 to 1.05 pu.")
    elements, controlled = read_elements(dss), dss.Solution.ControlMode() != CONTROLS_OFF
    bases, places = _buses(dss)
    volts = _solve(dss, raw, elements)
    controls = {
        e.values["capacitor"].lower(): e
        for e in elements
        if e.kind == "capcontrol" and e.enabled and controlled
    }
    on = {bank.Name().lower() for bank in dss.Capacitors if any(bank.States())}
    for each in (each for each in elements if each.kind == "capacitor"):
        # A bank is sized with the steps that are in, or all of them if it is switched or off.
        states = [int(state) for state in each.numbers("states")]
        dss.Capacitors.Name(each.name)
        dss.Capacitors.States(
            states if any(states) and each.name not in controls else [1] * len(states)
        )
    multiplier, year = dss.Solution.LoadMult(), dss.Solution.Year()
    read_admittances(dss, elements)

    levels = Levels(elements, bases)
    raw.nodes = {
        bus: Node(levels.kv[bus], xy=places.get(bus))
        for bus in {**bases, **levels.kv}
        if bus in levels.kv
    }
    for (bus, node), size in volts.items():
        if bus in levels.kv and (pu := size * math.sqrt(3) / 1000 / levels.kv[bus]) > INDUCED_PU:
            raw.solved[bus, levels.letters(bus, [node])] = pu
    raw.note(
        "Took the voltage base from the transformers, not the script, at bus", levels.corrected
    )
    if not places:
        _find_coordinates(raw, path.parent)
    if multiplier != 1 or year:
        raw.notes.append(
            f"Applied the load multiplier of {multiplier:g}, and growth to year {year}."
        )
    shunts = ShuntReader(raw, elements, levels)
    shunts.read_sources()
    shunts.read_loads(multiplier, grown=bool(year))
    shunts.read_capacitors(controls, on)
    BranchReader(dss, raw, elements, levels, controlled).read(protection)
    merge_services(raw, elements, levels)
    _note_dropped(raw, elements, levels)
    return raw


def _buses(dss: Any) -> tuple[dict[str, float], dict[str, tuple[float, float]]]:
    """Each one's voltage base, line to line or 0, and the places of those that have one."""
    dss.Text.Command("MakeBusList")
    bases, places = {}, {}
    for n, bus in enumerate(dss.Circuit.AllBusNames()):
        dss.Circuit.SetActiveBusi(n)
        bases[bus] = math.sqrt(3) * dss.Bus.kVBase()
        if dss.Bus.Coorddefined():
            places[bus] = dss.Bus.X(), dss.Bus.Y()
    return bases, places


def _solve(dss: Any, raw: RawFeeder, elements: list[DssElement]) -> dict[tuple[str, int], float]:
    """The volts at each node, and each element's power."""
    from opendssdirect import DSSException

    with contextlib.suppress(DSSException):
        if dss.Solution.Mode():
            dss.Text.Command("set mode=snapshot")
        dss.Text.Command("set maxiterations=100 maxcontroliter=200")
        dss.Solution.Solve()
        if dss.Solution.Converged():
            read_powers(dss, elements)
            nodes = (name.rsplit(".", 1) for name in dss.Circuit.AllNodeNames())
            sizes = zip(nodes, dss.Circuit.AllBusVMag(), strict=True)
            return {(bus, int(n)): size for (bus, n), size in sizes if int(n) in PHASE_NODES}
    raw.notes.append("OpenDSS finds no solution of the script, so there is none to compare with.")
    return {}


def _note_dropped(raw: RawFeeder, elements: list[DssElement], levels: Levels) -> None:
    unknown = defaultdict(list)
    for each in (each for each in elements if each.kind not in KNOWN and each.enabled):
        unknown[each.kind].append(abs(each.kva.real))
    raw.note(
        "Not modelled", (f"{len(kw)} {kind} ({sum(kw):,.1f} kW)" for kind, kw in unknown.items())
    )
    stranded = [
        e for e in elements if e.kind == "load" and e.in_service and e.buses[0] not in levels.kv
    ]
    kw = sum(each["kw"] for each in stranded)
    raw.note(
        f"Dropped {kw:,.1f} kW of load, since no path leads to a source", (e.name for e in stranded)
    )


def _find_coordinates(raw: RawFeeder, folder: Path) -> None:
    """Many models leave their coordinates to a run script."""
    best: dict[str, tuple[float, float]] = {}
    chosen, primary = "", sum(node.kv > SECONDARY_KV for node in raw.nodes.values())
    for file in sorted(folder.iterdir()):
        if not (re.search("coord|xy", file.name, re.IGNORECASE) and file.is_file()):
            continue
        points = {}
        for line in file.read_text(encoding="utf-8-sig", errors="replace").lower().splitlines():
            found = re.match(r"\s*([^\s,]+)" + r"[\s,]+(-?\d+\.?\d*(?:e[-+]?\d\d?)?)" * 2, line)
            if found and found[1] in raw.nodes:
                points[found[1]] = float(found[2]), float(found[3])
        if len(points) > max(len(best), primary / 2):
            best, chosen = points, file.name
    for bus, xy in best.items():
        raw.nodes[bus].xy = xy
    raw.note("Took the coordinates from a file beside the script", filter(None, [chosen]))
