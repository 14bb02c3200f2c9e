"""The AC check of a whole plan or run, in words."""

from collections.abc import Sequence
from itertools import groupby

from restoration.case.model import Case
from restoration.case.timeline import Step
from restoration.powerflow.ac_check import AcCheck, AcStep, normal_flow

VOLTAGE_COLUMNS = ("bus", "phase", "v_pu")


def ac_report(case: Case, steps: Sequence[Step]) -> tuple[dict[str, str], list[str]]:
    """Labelled figures, and a warning for each kind of breach in each stretch of like steps."""
    solved, clock = AcCheck(case).steps(steps), case.settings.clock
    facts, timed = {}, list(zip(solved, (clock(step.minute) for step in steps), strict=True))
    if lows := [(low, when) for ac, when in timed if (low := ac.lowest_voltage)]:
        (least, bus), when = min(lows, key=lambda pair: pair[0].value)
        most = max(ac.highest_voltage for ac in solved)
        error = max(abs(v - ac.linear_voltage[b]) for ac in solved for b, v in ac.voltage.items())
        facts["Voltage"] = (
            f"{least:.4f} to {most:.4f} pu, lowest at bus {bus} at {when}; "
            f"the linear model is off by up to {error:.4f}"
        )
    if highs := [(high, when) for ac, when in timed if (high := ac.highest_loading)]:
        (share, line), when = max(highs, key=lambda pair: pair[0].value)
        facts["Loading"] = f"up to {share:.0%}, on line {line} at {when}"
    kwh = sum(ac.losses_kw for ac in solved[:-1]) * case.settings.step_minutes / 60
    facts["Losses"] = f"{kwh:,.0f} kWh, and {solved[-1].losses_kw:,.1f} kW at the end"
    warned = sum(bool(ac.breaches) for ac in solved)
    facts["Warnings"] = f"in {warned} of {len(steps)} steps" if warned else "none"
    warnings = []
    for texts, alike in groupby(
        zip(steps, solved, strict=True), lambda pair: worst_breaches(pair[1])
    ):
        minutes = [step.minute for step, _ in alike]
        when = " to ".join(map(clock, sorted({minutes[0], minutes[-1]})))
        warnings += [f"({when}): {text}" for text in texts]
    return facts, warnings


def worst_breaches(ac: AcStep) -> list[str]:
    """The worst of each kind."""
    texts = []
    for kind in dict.fromkeys(breach.kind for breach in ac.breaches):
        found = [breach for breach in ac.breaches if breach.kind == kind]
        worst = max(found, key=lambda breach: breach.excess)
        texts.append(f"{worst}, and {len(found) - 1:,} more like it" if found[1:] else str(worst))
    return texts


def normal_voltages(case: Case) -> tuple[AcStep, list[tuple[str, str, float]]]:
    """The normal state's flow, and its rows of `VOLTAGE_COLUMNS`. Raises `ValueError`."""
    ac = normal_flow(case)
    if unsolved := [breach for breach in ac.breaches if breach.kind == "unsolved"]:
        raise ValueError(str(unsolved[0]))
    if ac.lowest_voltage is None:
        raise ValueError("has no substation")
    return ac, [
        (bus, phase, round(volts, 6))
        for bus in case.bus
        if bus in ac.voltage
        for phase, volts in ac.phase_voltage.get(bus, {"": ac.voltage[bus]}).items()
    ]
