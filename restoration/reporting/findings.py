"""A comparison in plain words, whichever way it came out."""

from restoration.case.phrases import kwh_more
from restoration.case.run import left_dark
from restoration.studies.comparison import (
    Comparison,
    Trial,
    TrialResult,
    by_scale,
    results,
    trial_name,
)

COORDINATED, WAITING = Trial(), Trial("after-assessment")
ISOLATING, HINDSIGHT, RULE = Trial("isolate-first"), Trial("hindsight"), Trial(baseline=True)
SWEEP = Trial(swept=True)
MEANINGS = {
    COORDINATED: "Crews start on the first report, and every report brings a new plan.",
    WAITING: "Nothing moves until the last patrol has reported.",
    ISOLATING: "After the last report, assessors open the manual switches. Then crews start.",
    HINDSIGHT: "Every fault is known from the start. A yardstick: nobody can work this way.",
    RULE: "Coordinated with no optimizer: each crew takes the job that restores most per minute.",
    SWEEP: "Coordinated, but each team of assessors walks a fixed share of the lines, in order.",
}
_AGAINST = {
    WAITING: "waiting for the full assessment",
    ISOLATING: "isolating first",
    RULE: "the rule of thumb",
    SWEEP: "a sweep",
}


def headline(comparison: Comparison) -> str:
    """Empty until the runs that it rests on are in."""
    if not comparison.case.patrol_minute:
        return "This case has no patrols to wait for, so every strategy is the same."
    found = {result.trial: result for result in results(comparison)}
    if COORDINATED in found and WAITING in found:
        return _contrast("Starting on the first report", found[COORDINATED], found[WAITING])
    return ""


def details(comparison: Comparison) -> list[str]:
    case, found = comparison.case, {result.trial: result for result in results(comparison)}
    said = []
    if ours := found.get(COORDINATED):
        subjects = {SWEEP: "Planning the patrols", ISOLATING: "Coordinating", RULE: "The optimizer"}
        for trial, subject in subjects.items():
            if trial in found:
                said.append(_contrast(subject, ours, found[trial]))
        if HINDSIGHT in found:
            gain = kwh_more(ours.unserved_kwh, found[HINDSIGHT].unserved_kwh)
            worth = f"a further {gain:,} kWh" if gain > 0 else "nothing more"
            said.append(f"Knowing every fault from the start would save {worth}.")
        left = (left_dark(case, run.steps) for run in comparison.runs.values())
        if dark := max(filter(None, left), key=lambda dark: dark.kw, default=None):
            end = case.settings.clock(ours.minutes[-1])
            said.append(
                f"Some load is never restored, so every run is counted until {end}. "
                f"At worst {dark}."
            )
    if not case.faults:
        said.append("This case has no faults, so repair times do not matter.")
    elif not case.crews:
        said.append("This case has no crews, so nothing is repaired.")
    return said + _across_scales(comparison)


def warnings(comparison: Comparison) -> list[str]:
    said = [
        f"{trial_name(trial)} at repair scale {trial.scale:g} has no result: {why}"
        for trial, why in comparison.failures.items()
    ]
    runs = (comparison.runs[trial] for trial in comparison.trials if trial in comparison.runs)
    notices = (solve.notice for run in runs for solve in run.solves if solve.notice)
    return [*said, *dict.fromkeys(notices)]


def _contrast(subject: str, ours: TrialResult, theirs: TrialResult) -> str:
    saved, other = kwh_more(theirs.unserved_kwh, ours.unserved_kwh), _AGAINST[theirs.trial]
    share = f" ({abs(saved) / theirs.unserved_kwh:.0%})" if theirs.unserved_kwh else ""
    if saved > 0:
        text = f"{subject} saves {saved:,} kWh{share} of the energy lost by {other}"
    elif saved < 0:
        text = f"{subject} loses {-saved:,} kWh{share} more than {other}"
    else:
        text = f"{subject} saves no energy over {other}"
    if ours.restored is not None and theirs.restored is not None:
        sooner = theirs.restored - ours.restored
        when = f"{abs(sooner)} minutes {'sooner' if sooner > 0 else 'later'}"
        link = "but" if saved * sooner < 0 else "and"
        text += f", {link} has everyone back {when if sooner else 'at the same time'}"
    # The planners minimise the weighted figure, so say when it points the other way.
    if saved * kwh_more(theirs.weighted_kwh, ours.weighted_kwh) < 0:
        text += f". Weighted by priority it does {'worse' if saved > 0 else 'better'}"
    return f"{text}."


def _across_scales(comparison: Comparison) -> list[str]:
    rivals = WAITING.strategy, ISOLATING.strategy
    sweep = by_scale(comparison)
    if len(sweep) < 2 or any({"coordinated", *rivals} - row.keys() for row in sweep.values()):
        return []
    behind = [
        f"{scale:.0%}"
        for scale, row in sweep.items()
        if row["coordinated"].unserved_kwh > min(row[name].unserved_kwh for name in rivals) - 0.5
    ]
    if behind:
        return [f"Coordinating does not lead with repairs at {', '.join(behind)} of their time."]
    span = f"{min(sweep):.0%} to {max(sweep):.0%}"
    return [f"Coordinating leads with repairs at {span} of their time."]
