"""What a card says of phases, regulators and capacitors."""

from dash import html

from restoration.case.run import step_at
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.status.ac_check import ac_step
from restoration.network.phases import phase_letters, phasing_of
from restoration.powerflow.ac_check import AcStep

_NOT_ISOLATED = "It is not isolated, so treat every phase as live."


def bus_phases(snapshot: Snapshot, bus: str, minute: float) -> list[html.Div]:
    case = snapshot.case
    if not case.phased:
        return []
    ac, phasing = _solved(snapshot, minute), phasing_of(case)
    volts = ac.phase_voltage.get(bus, {})
    length = case.settings.step_minutes
    step = step_at(snapshot.plan.steps, int(minute // length) * length)
    short = bus in snapshot.loaded.short_of_phases(step, snapshot.supply(step)).buses
    off = "without supply" if short else "dead"
    cells = [
        f"{p} {volts[p]:.3f}" if p in volts else f"{p} {off}"
        for p in phase_letters(phasing.at_bus[bus])
    ]
    said = [
        f"Voltage, pu: {', '.join(cells)}."
        if volts
        else f"Phases {phase_letters(phasing.at_bus[bus])}, all {off}."
    ]
    said += [_NOT_ISOLATED] * short
    if needed := phasing.needed.get(bus):
        said.append(f"Its load is on {_named(phase_letters(needed))}.")
    for bank in (bank for bank in case.capacitors if bank.bus == bus):
        kind = "Reactor" if bank.kvar < 0 else "Switched capacitor" if bank.control else "Capacitor"
        state = "on" if bank.id in ac.banks else "off"
        said.append(f"{kind} {bank.id}: {abs(bank.kvar):,.0f} kvar, {state}.")
    return [html.Div([*map(html.P, said)], className="phases muted")]


def supply_text(snapshot: Snapshot, line: str) -> str:
    """Empty if the line is dead."""
    supply = snapshot.supply(snapshot.step)
    if not (source := supply[snapshot.loaded.zones.of_line[line]]):
        return ""
    phases = snapshot.loaded.short_of_phases(snapshot.step, supply).lines.get(line)
    if phases is None:
        return f"Live from {source}."
    if phases:
        return f"Live from {source} on {_named(phases)} only. {_NOT_ISOLATED}"
    return f"No supply: none of its phases reaches it from {source}. {_NOT_ISOLATED}"


def line_phases(snapshot: Snapshot, line: str) -> list[html.Div]:
    case = snapshot.case
    if not case.phased:
        return []
    said = [f"It is wired for {_named(case.line[line].phases or 'abc')}."]
    if units := phasing_of(case).regulators.get(line):
        taps = _solved(snapshot, snapshot.minute).taps
        positions = [
            f"{unit.phases or 'all'} {100 * (taps[unit.id] - 1):+.1f}%"
            for unit in units
            if unit.id in taps
        ]
        said.append(f"Regulator: {', '.join(positions) or 'dead'}.")
    return [html.Div([*map(html.P, said)], className="phases muted")]


def _solved(snapshot: Snapshot, minute: float) -> AcStep:
    n = int(minute // snapshot.case.settings.step_minutes)
    return ac_step(snapshot, min(n, len(snapshot.plan.steps) - 1))


def _named(phases: str) -> str:
    return f"phase{'s' * bool(phases[1:])} {phases}"
