"""Run an OpenDSS script as Windows would, but for its reports and with its protection off."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from restoration.formats.importers.raw_feeder import FeederError

DEEPEST = 30  # redirects within redirects
PROTECTION = ("recloser", "relay", "fuse")
_SKIPPED = re.compile(
    r"(sh(ow?)?|ex(p(ort?)?)?|plot|save|dump|vis\w*|fileedit|doscmd|help|summary|closedi|"
    r"di_plot|comparecases|yearlycurves|set\s+datapath)\b",
    re.IGNORECASE,
)
_NAME = r"""(?P<name>"[^"]*"|'[^']*'|\([^)]*\)|\[[^]]*]|[^\s)\]!]+)"""
_REDIRECT = re.compile(rf"(redirect|compile)\s+(\w+\s*=\s*)?{_NAME}", re.IGNORECASE)
_DATA = re.compile(
    rf"(?P<key>^(buscoords|latlongcoords)\s+|\b\w*file\s*=\s*){_NAME}", re.IGNORECASE
)


def run_script(dss: Any, path: Path) -> set[str]:
    """Returns the protective devices that are in service. They are left disabled, since a load
    flow could trip one."""
    devices: set[str] = set()
    for folder, command in _commands(path.resolve(), 0):
        if folder:
            dss.Basic.DataPath(str(folder))
        elif re.match(r"solve\b", command, re.IGNORECASE):
            devices |= _disarm(dss)
            dss.Text.Command(f"set {command[5:]}")
            if dss.Solution.Mode() == 0:  # a study over time would leave its last hour's taps
                dss.Text.Command("solve")
        else:
            dss.Text.Command(command)
    if not dss.Basic.NumCircuits():
        raise FeederError("defines no circuit; give the master file")
    return devices | _disarm(dss)


def _disarm(dss: Any) -> set[str]:
    found = set()
    for name in dss.Circuit.AllElementNames() if dss.Basic.NumCircuits() else ():
        if name.lower().startswith(PROTECTION):
            dss.Circuit.SetActiveElement(name)
            if dss.CktElement.Enabled():
                found.add(name.lower())
                dss.Circuit.Disable(name)
    return found


def _commands(file: Path, depth: int) -> Iterator[tuple[Path | None, str]]:
    """Each command, or the folder that those after it take their files from."""
    if depth > DEEPEST:
        raise FeederError(f"{file.name} redirects to itself")
    folder = file.parent
    yield folder, ""
    for line in _lines(file):
        if found := _REDIRECT.match(line):
            if not (inner := _find(folder, found["name"], ".dss")).is_file():
                raise FeederError(f"{file.name} redirects to {found['name']}, which is not there")
            yield from _commands(inner, depth + 1)
            folder = inner.parent if found[1].lower() == "compile" else folder
            yield folder, ""
        elif not _SKIPPED.match(line):
            yield None, _DATA.sub(lambda m: _data_file(folder, m), line)  # noqa: B023


def _lines(file: Path) -> Iterator[str]:
    data = file.read_bytes()
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    commented = False
    for line in map(str.strip, text.splitlines()):
        if commented or line.startswith("/*"):
            commented = "*/" not in line
        elif line and not line.startswith(("!", "//")):
            yield line


def _data_file(folder: Path, found: "re.Match[str]") -> str:
    file = _find(folder, found["name"])
    return f'{found["key"]}"{file}"' if file.is_file() else found[0]


def _find(folder: Path, name: str, suffix: str = "") -> Path:
    """Whatever the case of its letters, and with either kind of slash."""
    name = (name[1:-1] if name[0] in "\"'([" else name).strip().replace("\\", "/")
    for part in Path(name).parts:
        alike = (part.lower(), part.lower() + suffix)
        if not (folder / part).exists() and folder.is_dir():
            part = next((f.name for f in sorted(folder.iterdir()) if f.name.lower() in alike), part)
        folder /= part
    return folder
