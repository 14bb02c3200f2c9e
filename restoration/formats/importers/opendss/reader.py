"""OpenDSS circuits, as balanced equivalents. OpenDSS itself runs the script."""

import math
import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from restoration.formats.importers.opendss.branches import ends, read_branches
from restoration.formats.importers.raw_feeder import FeederError, Node, RawFeeder, Supply

# Classes that are read, or that only watch and control.
KNOWN = {"vsource", "line", "transformer", "reactor", "load", "capacitor", "regcontrol"}
KNOWN |= {"generator", "pvsystem", "storage", "monitor", "energymeter", "swtcontrol"}
KNOWN |= {"fuse", "recloser", "relay"}


def read_opendss(path: Path) -> RawFeeder:
    try:
        import opendssdirect
    except ImportError:
        raise FeederError(
            "reading OpenDSS needs the extra `opendss`: pip install 'opendssdirect.py>=0.9.4'"
        ) from None
    dss = opendssdirect.dss.NewContext()
    for allow in ("AllowChangeDir", "AllowDOScmd", "AllowEditor", "AllowForms"):
        getattr(dss.Basic, allow)(False)
    with tempfile.TemporaryDirectory() as reports:
        try:
            dss.Basic.DataPath(reports)  # where Show and Export write
            dss.Text.Command(f'Redirect "{path.resolve()}"')
            if not dss.Basic.NumCircuits():
                raise FeederError("defines no circuit; give the master file")
            return _read(dss, path)
        except opendssdirect.DSSException as error:
            raise FeederError(f"OpenDSS says: {' '.join(str(error).split())}") from None


def _read(dss: Any, path: Path) -> RawFeeder:
    raw = RawFeeder(dss.Circuit.Name(), 0.95, 1.05)
    raw.notes.append(
        "Reduced to a balanced equivalent: loads are summed over phases at their nominal kW, "
        "and line charging is dropped. Assumed voltage limits of 0.95 to 1.05 pu."
    )
    _read_buses(dss, raw)
    _settle_taps(dss, raw)
    if not any(node.xy for node in raw.nodes.values()):
        _find_coordinates(raw, path.parent)
    for bus in _each(dss, dss.Vsources):
        raw.supplies[bus] = Supply(dss.Vsources.PU())
    _read_shunts(dss, raw)
    read_branches(dss, raw)
    classes = Counter(name.split(".")[0].lower() for name in dss.Circuit.AllElementNames())
    raw.note("Dropped", (f"{n} {kind}" for kind, n in classes.items() if kind not in KNOWN))
    return raw


def _each(dss: Any, elements: Any) -> Iterator[str]:
    """Make each enabled element the active one, and give its bus."""
    more = elements.First()
    while more:
        yield ends(dss)[0]
        more = elements.Next()


def _read_buses(dss: Any, raw: RawFeeder) -> None:
    dss.Text.Command("MakeBusList")
    dss.Circuit.SetActiveBusi(0)
    if not dss.Bus.kVBase():
        levels = {dss.Vsources.BasekV() for _ in _each(dss, dss.Vsources)}
        for _ in _each(dss, dss.Transformers):
            single = dss.CktElement.NumPhases() == 1
            for winding in range(dss.Transformers.NumWindings()):
                dss.Transformers.Wdg(winding + 1)
                levels.add(dss.Transformers.kV() * (math.sqrt(3) if single else 1))
        dss.Text.Command(f"Set VoltageBases={sorted(levels)}")
        dss.Text.Command("CalcVoltageBases")
        raw.notes.append("Took the voltage bases from the source and the transformers.")
    for n, bus in enumerate(dss.Circuit.AllBusNames()):
        dss.Circuit.SetActiveBusi(n)
        xy = (dss.Bus.X(), dss.Bus.Y()) if dss.Bus.Coorddefined() else None
        raw.nodes[bus] = Node(math.sqrt(3) * dss.Bus.kVBase(), xy=xy)
    usual = Counter(node.kv for node in raw.nodes.values() if node.kv).most_common(1)[0][0]
    unknown = [bus for bus, node in raw.nodes.items() if not node.kv]
    for bus in unknown:
        raw.nodes[bus].kv = usual
    raw.note(f"Assumed {usual:g} kV at bus", unknown)


def _settle_taps(dss: Any, raw: RawFeeder) -> None:
    from opendssdirect import DSSException

    try:
        dss.Text.Command("Set Mode=Snapshot MaxIterations=100 MaxControlIter=100")
        dss.Solution.Solve()
    except DSSException:
        raw.notes.append("OpenDSS could not settle the controls; taps are as it left them.")


def _find_coordinates(raw: RawFeeder, folder: Path) -> None:
    """Many models leave their coordinates to a run script."""
    best: dict[str, tuple[float, float]] = {}
    chosen = ""
    for file in sorted(folder.iterdir()):
        if not (re.search("coord|xy", file.name, re.IGNORECASE) and file.is_file()):
            continue
        points = {}
        for line in file.read_text(encoding="utf-8-sig", errors="replace").lower().splitlines():
            found = re.match(r"\s*([^\s,]+)" + r"[\s,]+(-?\d+\.?\d*(?:e[-+]?\d\d?)?)" * 2, line)
            if found and found[1] in raw.nodes:
                points[found[1]] = float(found[2]), float(found[3])
        if len(points) > max(len(best), len(raw.nodes) / 2):
            best, chosen = points, file.name
    for bus, xy in best.items():
        raw.nodes[bus].xy = xy
    raw.note("Took the coordinates from a file beside the script", filter(None, [chosen]))


def _read_shunts(dss: Any, raw: RawFeeder) -> None:
    scale = dss.Solution.LoadMult()
    if scale != 1:
        raw.notes.append(f"Applied the load multiplier of {scale:g}.")
    for bus in _each(dss, dss.Loads):
        factor = scale if dss.Loads.Status() == 0 else 1  # fixed and exempt loads ignore it
        raw.nodes[bus].kw += dss.Loads.kW() * factor
        raw.nodes[bus].kvar += dss.Loads.kvar() * factor
    for bus in _each(dss, dss.Capacitors):
        if len(set(ends(dss))) == 1:
            raw.nodes[bus].capacitor_kvar += dss.Capacitors.kvar()
    for bus in _each(dss, dss.Reactors):
        if len(set(ends(dss))) == 1:
            raw.nodes[bus].capacitor_kvar -= dss.Reactors.kvar()
    for bus in _each(dss, dss.Generators):
        kvar = float(dss.Properties.Value("maxkvar"))
        raw.add_generator(dss.CktElement.Name(), bus, dss.Generators.kW(), kvar)
    for bus in _each(dss, dss.PVsystems):
        kw = min(dss.PVsystems.Pmpp() * dss.PVsystems.Irradiance(), dss.PVsystems.kVARated())
        raw.add_pv(dss.CktElement.Name(), bus, kw)
    for bus in _each(dss, dss.Storages):
        kw, kwh = (float(dss.Properties.Value(size)) for size in ("kWrated", "kWhrated"))
        raw.add_storage(dss.CktElement.Name(), bus, kw, kwh, dss.Storages.puSOC())
