"""Propose the switches that a file lacks, and say which can be worked from the control room."""

import math
from collections.abc import Callable

from restoration.formats.importers.radial import Forest
from restoration.formats.importers.raw_feeder import Device, RawFeeder

MOST_SECTIONS = 100
SECTIONS_PER_REMOTE = 2.5
TRANSMISSION_KV = 50


def propose_switches(raw: RawFeeder, forest: Forest) -> None:
    outside = _add_breakers(raw, forest)
    load = sum(raw.nodes[bus].kw for bus in outside)
    # A section's size counts the load that it loses and the lines that expose it alike.
    size = {
        bus: (1 / len(outside) + raw.nodes[bus].kw / load) / 2 if load else 1 / len(outside)
        for bus in outside
    }
    section = 1 / min(MOST_SECTIONS, 2 + 1.7 * math.sqrt(len(outside)))

    def devices(bus: str) -> list[Device]:
        return list(forest.feed[bus].devices.values())

    def between_lines(bus: str) -> bool:
        """A switch at a regulator or transformer could leave it a section of its own."""
        near = (forest.feed[bus], forest.feed.get(forest.parent(bus), forest.feed[bus]))
        return not raw.phased or all(branch.kind in ("line", "link") for branch in near)

    added = _cuts(forest, size, section, lambda bus: bool(devices(bus)), between_lines)
    for bus in added:
        forest.feed[bus].devices[forest.parent(bus)] = Device()
    raw.note(f"Proposed {len(added)} sectionalizers, on", (forest.feed[b].id for b in added))

    automated = _cuts(
        forest,
        size,
        section * SECTIONS_PER_REMOTE,
        lambda bus: any(device.kind != "manual" for device in devices(bus)),
        lambda bus: bool(devices(bus)),
    )
    for bus in automated:
        devices(bus)[0].kind = "remote"
    remote_ties = forest.ties[::2]
    for device in (device for tie in remote_ties for device in tie.devices.values()):
        if not device.closed and device.kind == "manual":
            device.kind = "remote"
    raw.note(
        "Assumed that switches other than breakers are manual, but for remote ones on",
        [*(forest.feed[bus].id for bus in automated), *(tie.id for tie in remote_ties)],
    )


def _add_breakers(raw: RawFeeder, forest: Forest) -> list[str]:
    """One on each line that leaves a station. Returns the buses outside the stations."""
    station, added, busbars = set(raw.supplies), [], _station_switches(forest)
    for bus in forest.fed:
        branch, parent = forest.feed[bus], forest.parent(bus)
        steps_down = raw.nodes[parent].kv >= TRANSMISSION_KV > raw.nodes[bus].kv
        if steps_down or (parent in station and (branch.kind != "line" or bus in busbars)):
            station.add(bus)
        elif parent in station and all(d.kind != "breaker" for d in branch.devices.values()):
            branch.devices.setdefault(parent, Device()).kind = "breaker"
            added.append(branch.id)
    raw.note("Proposed a breaker at the head of each feeder, on", added)
    return [bus for bus in forest.fed if bus not in station]


def _station_switches(forest: Forest) -> set[str]:
    """The buses beyond those switches that lead on to a transformer, or to a busbar of switches."""
    leaving: dict[str, list[str]] = {bus: [] for bus in forest.order}
    found: set[str] = set()
    for bus in reversed(forest.fed):
        onward = [forest.feed[each] for each in leaving[bus]]
        leads_on = any(
            x.kind != "line" or to in found for x, to in zip(onward, leaving[bus], strict=True)
        )
        if forest.feed[bus].is_switch and (leads_on or sum(x.is_switch for x in onward) > 1):
            found.add(bus)
        leaving[forest.parent(bus)].append(bus)
    return found


def _cuts(
    forest: Forest,
    size: dict[str, float],
    section: float,
    is_cut: Callable[[str], bool],
    may_cut: Callable[[str], bool],
) -> list[str]:
    """From the ends inward, the buses above which to cut off about a `section` each."""
    gathered, cuts = dict(size), []
    for bus in reversed(size):
        parent = forest.parent(bus)
        if is_cut(bus) or parent not in gathered:
            continue
        if gathered[bus] >= section and may_cut(bus):
            cuts.append(bus)
        else:
            gathered[parent] += gathered[bus]
    return cuts[::-1]
