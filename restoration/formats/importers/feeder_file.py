"""Make a case of a feeder file in any format that we read, and say what that took."""

import json
import os
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from restoration.case.checks import CaseError, Mistake
from restoration.case.model import Case
from restoration.case.parse import parse_case
from restoration.case.phrases import count
from restoration.formats.case_files import ONE_TABLE, case_path, load_case, read_packed
from restoration.formats.case_json import read_json
from restoration.formats.importers.assemble import assemble
from restoration.formats.importers.matpower.reader import read_matpower
from restoration.formats.importers.opendss.reader import read_opendss
from restoration.formats.importers.pandapower.reader import read_pandapower
from restoration.formats.importers.pandapower.tables import network_of
from restoration.formats.importers.raw_feeder import FeederError, RawFeeder
from restoration.formats.limits import check_size, read_limited
from restoration.formats.text import decode

_ADVICE = {
    ".dss": "OpenDSS scripts can touch files, so they are read on the command line only: "
    "run `restoration convert Master.dss --out feeder.json`, and upload the result",
    ".csv": ONE_TABLE,
    ".mat": "is not read; in MATPOWER, save the case as a .m file with savecase",
    ".p": "is not read, since a pickle can run code; save it with pandapower's to_json",
}


@dataclass(frozen=True)
class Imported:
    case: Case
    notes: tuple[str, ...] = ()  # each thing assumed, merged or dropped


def import_feeder(name: str, data: bytes) -> Imported:
    """Read an upload, by its name and content. Touches no file. Raises `CaseError`."""
    check_size(len(data), name)
    suffix, stem = PurePath(name).suffix.lower(), PurePath(name).stem
    if suffix in _ADVICE:
        raise CaseError(name, [Mistake(_ADVICE[suffix])])
    if case := read_packed(data, name):
        return Imported(case)
    text = decode(data, name)
    if suffix == ".m" or ("mpc.bus" in text and not text.lstrip().startswith("{")):
        return _imported(name, lambda: read_matpower(text, stem))
    if (network := _pandapower(text)) is not None:
        return _imported(name, lambda: read_pandapower(network, stem))
    return Imported(read_json(data, name))


def import_path(path: str | os.PathLike[str]) -> Imported:
    """As `import_feeder`, and also an OpenDSS script, a CSV folder or a bundled case's name."""
    file, source = case_path(path), os.fspath(path)
    try:
        data = read_limited(file, source)
    except OSError:
        return Imported(load_case(path))  # a folder, or else it says what is wrong
    if file.suffix.lower() == ".dss":
        return _imported(source, lambda: read_opendss(file))
    return import_feeder(source, data)


def case_facts(case: Case) -> dict[str, str]:
    """The counts and total load that head a report, by label."""
    kvar = sum(bus.q_kvar for bus in case.buses)
    settings = case.settings
    return {
        "Buses": f"{len(case.buses):,}",
        "Lines": f"{len(case.lines):,}",
        "Load": f"{case.total_kw:,.0f} kW, {kvar:,.0f} kvar",
        "Voltage": f"{settings.base_kv:g} kV, {settings.v_min_pu:g} to {settings.v_max_pu:g} pu",
        "Switches": _by_kind(switch.kind for switch in case.switches),
        "Sources": _by_kind(source.kind for source in case.sources),
        **_phase_facts(case),
        "Storage": f"{len(case.storage):,}",
        "Depots": f"{len(case.depots):,}",
        "Crews": f"{len(case.crews):,}",
        **({"Assessors": count(len(case.assessors), "team")} if case.assessors else {}),
        "Faults": f"{len(case.faults):,}",
        "Patrols": f"{len(case.patrols):,}",
    }


def _phase_facts(case: Case) -> dict[str, str]:
    if not case.phased:
        return {}
    kinds = {1: "single-phase", 2: "two-phase", 3: "three-phase"}
    counts = Counter(len(line.phases or "abc") for line in case.lines)
    return {
        "Phases": ", ".join(f"{counts[n]:,} {kind}" for n, kind in kinds.items() if counts[n])
        + " lines",
        "Regulators": f"{len(case.regulators):,}",
        "Capacitors": f"{len(case.capacitors):,}",
    }


def _by_kind(kinds: Iterable[str]) -> str:
    counts = Counter(kinds)
    if len(counts) == 1:
        [(kind, count)] = counts.items()
        return f"{count:,} ({'all ' * (count > 1)}of kind {kind})"
    each = ", ".join(f"{count:,} {kind}" for kind, count in counts.most_common())
    return f"{counts.total():,} ({each})" if counts else "0"


def _pandapower(text: str) -> dict[str, Any] | None:
    if "_class" not in text and '"vn_kv"' not in text:
        return None
    try:
        return network_of(json.loads(text))
    except (ValueError, RecursionError):
        return None  # the case reader says where the JSON is broken


def _imported(source: str, read: Callable[[], RawFeeder]) -> Imported:
    try:
        raw = read()
        data = assemble(raw)
    except CaseError as error:
        raise CaseError(source, error.mistakes) from None
    except FeederError as error:
        raise CaseError(source, [Mistake(str(error))]) from None
    except (ArithmeticError, RecursionError) as error:
        raise CaseError(source, [Mistake(f"holds a value out of all range: {error}")]) from None
    return Imported(parse_case(data, source), tuple(raw.notes))
