"""Fit a balanced feeder's injections, taps and limits to loads, lines and sources."""

import math
from collections import defaultdict

import numpy as np

from restoration.formats.importers.radial import Forest
from restoration.formats.importers.raw_feeder import FeederError, RawBranch, RawFeeder
from restoration.powerflow.ac_solver import Radial, ac_voltages

ROOM = 1.3  # a limit that has to move leaves this much, for losses and for back-feeding
AC_ROOM = 1.02  # and at least this much beyond the AC flow
# A voltage limit that has to move ends up 0.0145 to 0.0195 pu beyond the healthy feeder's.
VOLTAGE_ROOM_PU, VOLTAGE_STEP_PU = 0.0145, 0.005
COLLAPSE_PU = 0.4


def net_injections(raw: RawFeeder, forest: Forest) -> None:
    """A substation cannot absorb power, so no load may be left negative: any could be alone."""
    nodes = raw.nodes
    given = {bus: max(-node.kw, 0) for bus, node in nodes.items()}
    own = {bus: max(node.kw, 0) for bus, node in nodes.items()}
    kw, spare = _net(forest, own, given)
    text = f"Netted {sum(given.values()):,.1f} kW of negative load into the nearest loads"
    if spare > 0.05:  # the feeder exports, so they are no small correction to its loads
        kw, text = own, f"{sum(given.values()):,.1f} kW of negative load became PV units"
        for bus in (bus for bus in given if given[bus]):
            raw.add_pv(f"export {bus}", bus, given[bus])
    raw.note(f"{text}, from bus", (bus for bus in given if given[bus]))

    drawn = {bus: max(node.kvar, 0) for bus, node in nodes.items()}
    # The rows of a bus's phases can hold a leading load as it is.
    given = {bus: max(-node.kvar, 0) * (not node.loads) for bus, node in nodes.items()}
    kvar, spare = _net(forest, drawn, given)
    surplus = f" and dropped a surplus of {spare:,.1f} kvar" if spare > 0.05 else ""
    text = (
        f"Netted {sum(given.values()) - spare:,.1f} kvar of leading loads into "
        f"the nearest loads{surplus}, from bus"
    )
    raw.note(text, (bus for bus in given if given[bus]))
    for bus, node in nodes.items():
        node.kw, node.kvar = round(kw[bus], 4), round(kvar[bus], 4)


def _net(
    forest: Forest, drawn: dict[str, float], given: dict[str, float]
) -> tuple[dict[str, float], float]:
    """Each injection lowers the loads below it in proportion, and passes the rest upstream.
    Returns the loads, and what none could take."""
    left, spare, share = dict(drawn), dict(given), {}
    for bus in reversed(forest.order):
        used = min(left[bus], spare[bus])
        share[bus] = 1 - used / left[bus] if used else 1.0
        left[bus] -= used
        spare[bus] -= used
        if bus in forest.feed:
            left[forest.parent(bus)] += left[bus]
            spare[forest.parent(bus)] += spare.pop(bus)
    for bus in forest.fed:
        share[bus] *= share[forest.parent(bus)]
    return {bus: drawn[bus] * share[bus] for bus in drawn}, sum(spare.values())


def fit_limits(raw: RawFeeder, forest: Forest) -> None:
    """Move each limit that the healthy feeder breaks on its substations alone."""
    flow = forest.below({bus: complex(n.kw, n.kvar) for bus, n in raw.nodes.items()})
    for bus, taps in station_taps(raw, forest).items():
        supply, gain = raw.supplies[bus], math.prod(boost for _, boost in taps)
        supply.v_pu = round(supply.v_pu * gain, 4)
        names = ", ".join(each.id for each, _ in taps)
        raw.notes.append(
            f"The taps of {names} are modelled by holding bus {bus} at {supply.v_pu:g} pu."
        )
    sent, volts = _ac_flow(raw, forest) or (flow, {})
    fit_supplies(raw, flow, sent)
    fit_ratings(raw, forest, flow, sent)
    _fit_voltage(raw, forest, flow, volts)


def _ac_flow(raw: RawFeeder, forest: Forest) -> tuple[dict[str, complex], dict[str, float]] | None:
    """By bus: the kVA sent towards it, with the losses, and its voltage. None with no solution."""
    buses = [*raw.supplies, *forest.fed]
    position = {bus: n for n, bus in enumerate(buses)}
    parents = [position[forest.parent(bus) if bus in forest.feed else bus] for bus in buses]
    ohms = np.array([forest.feed[bus].z if bus in forest.feed else 0j for bus in buses])  # at 1 kV
    drawn = np.array([complex(raw.nodes[bus].kw, raw.nodes[bus].kvar) for bus in buses])
    radial = Radial(parents, ohms, drawn)
    if (volts := ac_voltages(radial, 1, np.array([s.v_pu for s in raw.supplies.values()]))) is None:
        return None
    sent, sizes = (volts[parents] * radial.below(drawn / volts)).tolist(), np.abs(volts).tolist()
    return dict(zip(buses, sent, strict=True)), dict(zip(buses, sizes, strict=True))


def _with_room(linear: float, ac: float) -> float:
    return max(ROOM * linear, AC_ROOM * ac)


def station_taps(raw: RawFeeder, forest: Forest) -> dict[str, list[tuple[RawBranch, float]]]:
    """By substation: the taps that all its load passes through, each with its gain."""
    flow = forest.below({bus: complex(n.kw, n.kvar) for bus, n in raw.nodes.items()})
    station, found = {bus: bus for bus in raw.supplies}, defaultdict(list)
    for bus in forest.fed:
        branch, root = forest.feed[bus], station.get(forest.parent(bus))
        if root is None or branch.kind == "line" or abs(flow[bus] - flow[root]) > 1e-3:
            continue
        station[bus] = root
        if off_nominal(branch):
            found[root].append((branch, branch.boost if bus == branch.b else 1 / branch.boost))
    return found


def off_nominal(branch: RawBranch) -> bool:
    return abs(branch.boost - 1) > 1e-4


def needs_phases(raw: RawFeeder, forest: Forest) -> bool:
    """Whether it has what a balanced case cannot hold: capacitors, or taps along the feeder."""
    folded = {branch for taps in station_taps(raw, forest).values() for branch, _ in taps}
    tapped = any(off_nominal(branch) and branch not in folded for branch in raw.branches)
    return tapped or any(node.capacitors for node in raw.nodes.values())


def voltage_limits(raw: RawFeeder, lowest: tuple[float, str], highest: tuple[float, str]) -> None:
    """Move a limit that the healthy feeder breaks to a little beyond what it does meet."""
    limits = []
    for sign, limit, (volts, bus) in ((-1, raw.v_min_pu, lowest), (1, raw.v_max_pu, highest)):
        if sign * (volts - limit) > 1e-6:
            moved = (
                sign
                * math.ceil((sign * volts + VOLTAGE_ROOM_PU) / VOLTAGE_STEP_PU)
                * VOLTAGE_STEP_PU
            )
            raw.notes.append(
                f"The healthy feeder breaks its voltage limit of {limit:g} pu, with {volts:.3f} pu "
                f"at bus {bus}; {'raised' if sign > 0 else 'lowered'} the limit to {moved:g} pu."
            )
            limit = round(moved, 3)
        limits.append(limit)
    raw.v_min_pu, raw.v_max_pu = limits


def fit_supplies(raw: RawFeeder, flow: dict[str, complex], sent: dict[str, complex]) -> None:
    ample = float(math.ceil(2 * sum(abs(flow[bus]) for bus in raw.supplies)))
    unsized = [bus for bus, s in raw.supplies.items() if s.kw is None or s.kvar is None]
    raw.note(f"Assumed {ample:,.0f} kW or kvar, twice the load, for the substation at", unsized)
    for bus, supply in raw.supplies.items():
        kw, kvar = (ample if size is None else size for size in (supply.kw, supply.kvar))
        p, q = sent[bus].real, sent[bus].imag
        supply.kw = kw if p <= kw else math.ceil(_with_room(flow[bus].real, p))
        supply.kvar = kvar if q <= kvar else math.ceil(_with_room(flow[bus].imag, q))
        if p > kw or q > kvar:
            raw.notes.append(
                f"The healthy feeder breaks the limits of the substation at bus {bus}, "
                f"{kw:,.0f} kW and {kvar:,.0f} kvar; raised them to {supply.kw:,.0f} and "
                f"{supply.kvar:,.0f}."
            )


def fit_ratings(
    raw: RawFeeder, forest: Forest, flow: dict[str, complex], sent: dict[str, complex]
) -> None:
    raised = []
    for bus, branch in forest.feed.items():
        if branch.kva and abs(sent[bus]) > branch.kva:
            raised.append(f"{branch.id} ({abs(sent[bus]) / branch.kva:.0%})")
            branch.kva = math.ceil(_with_room(abs(flow[bus]), abs(sent[bus])))
    text = f"The healthy feeder breaks these ratings; raised each to {ROOM:g} times its load"
    raw.note(text, raised)


def _fit_voltage(
    raw: RawFeeder, forest: Forest, flow: dict[str, complex], ac: dict[str, float]
) -> None:
    volts = {bus: supply.v_pu for bus, supply in raw.supplies.items()}
    for bus in forest.fed:
        z, parent = forest.feed[bus].z, forest.parent(bus)
        volts[bus] = volts[parent] - (z.real * flow[bus].real + z.imag * flow[bus].imag) / 1000
    if volts[low := min(volts, key=volts.__getitem__)] < COLLAPSE_PU:
        raise FeederError(
            f"the voltage at bus {low} would be {volts[low]:.2f} pu with no fault; "
            "check the units of the loads and impedances"
        )
    real = {bus: min(pu, ac.get(bus, pu)) for bus, pu in volts.items()}
    voltage_limits(
        raw, min((pu, bus) for bus, pu in real.items()), max((pu, bus) for bus, pu in volts.items())
    )
