"""Fit capacitors, taps and limits to a format that has only loads, lines and sources."""

import math

import numpy as np

from restoration.formats.importers.radial import Forest
from restoration.formats.importers.raw_feeder import FeederError, RawFeeder
from restoration.powerflow.ac_solver import Radial, ac_voltages

ROOM = 1.3  # a limit that has to move leaves this much, for losses and for back-feeding
AC_ROOM = 1.02  # and at least this much beyond the AC flow
COLLAPSE_PU = 0.4


def net_injections(raw: RawFeeder, forest: Forest) -> None:
    """A substation cannot absorb power, so no load may be left negative: any could be alone."""
    nodes = raw.nodes
    given = {bus: max(-node.kw, 0) for bus, node in nodes.items()}
    kw, spare = _net(forest, {bus: max(node.kw, 0) for bus, node in nodes.items()}, given)
    text = f"Netted {sum(given.values()) - spare:,.1f} kW of negative load into the nearest loads"
    raw.note(text + _surplus(spare, "kW") + ", from bus", (b for b in given if given[b]))

    drawn = {bus: max(n.kvar, 0) + max(-n.capacitor_kvar, 0) for bus, n in nodes.items()}
    given = {bus: max(-n.kvar, 0) + max(n.capacitor_kvar, 0) for bus, n in nodes.items()}
    kvar, spare = _net(forest, drawn, given)
    text = (
        f"Netted {sum(given.values()) - spare:,.1f} kvar of capacitors and leading loads into "
        f"the nearest loads{_surplus(spare, 'kvar')}, from bus"
    )
    raw.note(text, (bus for bus in given if given[bus]))
    for bus, node in nodes.items():
        node.kw, node.kvar = round(kw[bus], 4), round(kvar[bus], 4)


def _surplus(amount: float, unit: str) -> str:
    return f" and dropped a surplus of {amount:,.1f} {unit}" if amount > 0.05 else ""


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
    _fit_taps(raw, forest, flow)
    sent, volts = _ac_flow(raw, forest) or (flow, {})
    _fit_supplies(raw, flow, sent)
    _fit_ratings(raw, forest, flow, sent)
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


def _fit_taps(raw: RawFeeder, forest: Forest, flow: dict[str, complex]) -> None:
    """Taps that all of a substation's load passes through become its voltage."""
    station = {bus: bus for bus in raw.supplies}
    taken = []
    for bus in forest.fed:
        branch, root = forest.feed[bus], station.get(forest.parent(bus))
        if root is None or branch.kind == "line" or abs(flow[bus] - flow[root]) > 1e-3:
            continue
        station[bus] = root
        if abs(branch.boost - 1) > 1e-4:
            supply = raw.supplies[root]
            volts = supply.v_pu * (branch.boost if bus == branch.b else 1 / branch.boost)
            supply.v_pu = round(min(volts, max(raw.v_max_pu, supply.v_pu)), 4)
            taken.append(branch)
            raw.notes.append(
                f"The taps of {branch.id} are modelled by holding bus {root} at {supply.v_pu:g} pu."
            )
    fixed = (x for x in raw.branches if x.kind == "regulator" or abs(x.boost - 1) > 1e-4)
    raw.note(
        "Regulators and taps held at neutral, so voltages beyond them lack their boost",
        (x.id for x in fixed if x not in taken),
    )


def _fit_supplies(raw: RawFeeder, flow: dict[str, complex], sent: dict[str, complex]) -> None:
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


def _fit_ratings(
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
    held = {bus: supply.v_pu for bus, supply in raw.supplies.items()}
    volts = dict(held)
    for bus in forest.fed:
        z, parent = forest.feed[bus].z, forest.parent(bus)
        held[bus] = held[parent]
        volts[bus] = volts[parent] - (z.real * flow[bus].real + z.imag * flow[bus].imag) / 1000
    low, high = min(volts, key=volts.__getitem__), max(volts.values())
    if volts[low] < COLLAPSE_PU:
        raise FeederError(
            f"the voltage at bus {low} would be {volts[low]:.2f} pu with no fault; "
            "check the units of the loads and impedances"
        )
    real = {bus: min(pu, ac.get(bus, pu)) for bus, pu in volts.items()}
    if real[low := min(real, key=real.__getitem__)] < raw.v_min_pu + 1e-4:
        drop = _with_room(held[low] - volts[low], held[low] - real[low])
        limit = math.floor(100 * (held[low] - drop) - 0.5) / 100
        raw.notes.append(
            f"The healthy feeder breaks its voltage limit of {raw.v_min_pu:g} pu, with "
            f"{real[low]:.3f} pu at bus {low}; lowered the limit to {limit:g} pu."
        )
        raw.v_min_pu = limit
    if high > raw.v_max_pu:
        limit = math.ceil(100 * high) / 100
        raw.notes.append(
            f"The healthy feeder breaks its voltage limit of {raw.v_max_pu:g} pu, with "
            f"{high:.3f} pu at a substation; raised the limit to {limit:g} pu."
        )
        raw.v_max_pu = limit
