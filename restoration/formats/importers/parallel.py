"""Make one branch of those that run side by side, on the same phases or on different ones."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from restoration.formats.importers.raw_feeder import RawBranch, RawFeeder

LEAST_PU = 1e-9


def merge_parallel(raw: RawFeeder) -> None:
    """Such as a bank of single-phase regulators, or two cables in one trench."""
    merged = _between_the_same_buses(raw)
    if _join_phase_paths(raw):
        merged += _between_the_same_buses(raw)
    raw.note("Merged into a parallel branch", merged)


def _between_the_same_buses(raw: RawFeeder) -> list[str]:
    first: dict[tuple[frozenset[str], bool], RawBranch] = {}
    gone = []
    for branch in raw.branches:
        kept = first.setdefault((frozenset((branch.a, branch.b)), branch.closed), branch)
        if kept is not branch and (branch.closed or set(kept.phases).isdisjoint(branch.phases)):
            _absorb(kept, branch)
            gone.append(branch)
    taken = set(gone)
    raw.branches = [branch for branch in raw.branches if branch not in taken]
    return [branch.id for branch in gone]


def _absorb(kept: RawBranch, other: RawBranch) -> None:
    phases = "".join(sorted({*kept.phases, *other.phases}))
    y, b = np.zeros((len(phases),) * 2, dtype=complex), np.zeros((len(phases),) * 2)
    kva = np.zeros(len(phases))
    for each in (kept, other):
        at, unit = [phases.index(phase) for phase in each.phases], np.eye(len(each.phases))
        z = unit * each.z * len(at) / 3 if each.z_matrix is None else each.z_matrix
        y[np.ix_(at, at)] += np.linalg.inv(z + LEAST_PU * unit * (np.abs(z).max() < LEAST_PU))
        b[np.ix_(at, at)] += 0 if each.b_matrix is None else each.b_matrix
        kva[at] += (each.kva or np.inf) / len(at)
    with_matrix = kept.z_matrix is not None or other.z_matrix is not None
    kept.set_matrix(np.linalg.inv(y))
    kept.z_matrix, kept.b_matrix = (kept.z_matrix, b) if with_matrix else (None, None)
    kept.phases, kept.kva = phases, float(len(phases) * kva.min()) if kva.min() < np.inf else None
    if kept.kind in ("line", "link") and other.kind in ("transformer", "regulator"):
        kept.kind, kept.connection = other.kind, other.connection
        kept.boost = other.boost if other.a == kept.a else 1 / other.boost
    taken = {phase for unit in kept.regulators for phase in unit["phases"][: _moved(unit)]}
    kept.regulators += [u for u in other.regulators if taken.isdisjoint(u["phases"][: _moved(u)])]
    kept.devices = other.devices | kept.devices
    kept.merged += [other.id, *other.merged]


def _moved(regulator: dict[str, object]) -> int:
    """How many of its phases it regulates: one that stands across two moves only the first."""
    return 1 if regulator["connection"] == "delta" else 3


def _join_phase_paths(raw: RawFeeder) -> bool:
    """Phases that part at one bus and meet again at another, each by buses of its own, are no
    loop. Their buses are made one, step by step."""
    renamed: dict[str, str] = {}
    for paths in _phase_paths(raw).values():
        letters = [phase for _, branches in paths for phase in branches[0].phases]
        if len(paths) < 2 or len(set(letters)) < len(letters):
            continue
        (longest, _), *others = sorted(paths, key=lambda path: -len(path[0]))
        for buses, branches in others:
            renamed |= dict(zip(buses[1:-1], longest[1:-1], strict=False))
            if len(buses) < len(longest):  # links make up its length
                _move_end(branches[-1], buses[-1], longest[len(buses) - 1])
            for a, b in pairwise(longest[len(buses) - 1 :]):
                raw.branches.append(
                    RawBranch(branches[-1].id, a, b, 0j, kind="link", phases=branches[0].phases)
                )
    for gone, kept in renamed.items():
        raw.merge_bus(gone, kept)
    for branch in raw.branches if renamed else ():
        for end in {branch.a, branch.b} & renamed.keys():
            _move_end(branch, end, renamed[end])
    raw.note("Joined the buses of separate phases", (f"{a} to {b}" for a, b in renamed.items()))
    return bool(renamed)


def _move_end(branch: RawBranch, old: str, new: str) -> None:
    branch.a, branch.b = (new if end == old else end for end in (branch.a, branch.b))
    branch.devices = {new if bus == old else bus: each for bus, each in branch.devices.items()}
    for unit in branch.regulators:
        unit["at"] = new if unit["at"] == old else unit["at"]


def _phase_paths(raw: RawFeeder) -> dict[tuple[str, str], list[tuple[list[str], list[RawBranch]]]]:
    """By their two ends: unbranched runs of closed branches with the same one or two phases."""
    at: dict[str, list[RawBranch]] = defaultdict(list)
    for branch in (branch for branch in raw.branches if branch.closed):
        at[branch.a].append(branch)
        at[branch.b].append(branch)
    inner = {bus for bus, own in at.items() if len(own) == 2 and own[0].phases == own[1].phases}
    inner -= raw.supplies.keys()
    paths = defaultdict(list)
    for start in (bus for bus in at if bus not in inner):
        for first in (branch for branch in at[start] if len(branch.phases) < 3):
            buses, branches = [start, first.other(start)], [first]
            while buses[-1] in inner:
                branches.append(next(each for each in at[buses[-1]] if each is not branches[-1]))
                buses.append(branches[-1].other(buses[-1]))
            if start < buses[-1]:
                paths[start, buses[-1]].append((buses, branches))
    return paths
