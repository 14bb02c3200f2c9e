"""What the proof and a finished optimality check found, in plain words."""

import math

from restoration.case.phrases import count, gap_text, percent_up
from restoration.case.run import MODEL_NAMES, Bound, Proof, left_dark
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.text.changes import describe_change

WIDE_GAP = 0.1


def nearness(snapshot: Snapshot) -> str:
    """One line on how near the best the plan is proved to be."""
    proof = snapshot.proof
    if snapshot.status != "settled":
        return "Waiting for a plan to prove"
    if proof and proof.failure:
        return "The proof failed"
    if not (proof and proof.bound):
        return "Proving how good the plan is"
    return gap_text(proof.bound.gap)


def proviso(snapshot: Snapshot) -> str:
    """The assumptions in a few words, to stand under that line."""
    if not ((proof := snapshot.proof) and proof.bound):
        return ""
    if not proof.unchecked:
        return "if estimated times hold"
    return "if estimates hold and patrols report clear"


def assumptions(snapshot: Snapshot) -> list[str]:
    """What that line means, and what it rests on."""
    proof, clock = snapshot.proof, snapshot.case.settings.clock
    if proof and proof.failure:
        return [f"The solver {proof.failure}. The plan is verified as safe all the same."]
    if not (proof and (bound := proof.bound)):
        return ["After each re-plan, a solver works out how much any other plan could save."]
    said = [
        _finding(bound, clock(proof.minute)),
        "This assumes that trips and repairs take their estimated times, and that no new fault "
        "is reported.",
    ]
    if proof.unchecked:
        lines = count(proof.unchecked, "unchecked line")
        said[1] += f" The plan keeps {lines} dead for now, but these figures suppose that every "
        said[1] += "patrol reports clear when it is due."
    if left_dark(snapshot.case, snapshot.plan.steps) and not snapshot.reported.unchecked:
        said[1] += " Load that the plan leaves dark for good is not counted in that figure."
    if bound.gap > WIDE_GAP:
        said.append(
            "A wide margin need not mean a poor plan. The proof does not see losses, cold loads or "
            "every weak tie."
        )
    return said


def _finding(bound: Bound, since: str) -> str:
    if not (bound.gap or round(bound.at_stake_kwh)):
        return f"From {since} on, this plan serves all the load that any plan could."
    stake = (
        f"the {bound.at_stake_kwh:,.0f} kWh, weighted by priority, that this one leaves unserved "
        f"from {since} on."
    )
    if bound.gap >= 1:
        return f"The solver could not rule out a plan that saves all {stake}"
    most = f"more than {percent_up(bound.gap)}" if bound.gap else "any"
    return f"No plan can save {most} of {stake}"


def gain(snapshot: Snapshot) -> str:
    """Of the better plan that the proof offers. Empty if there is none."""
    if not (snapshot.better and snapshot.proof and (bound := snapshot.proof.bound)):
        return ""
    share = bound.gain_kwh / max(bound.at_stake_kwh, bound.gain_kwh)
    return f"A better plan saves {share:.1%} ({bound.gain_kwh:,.0f} weighted kWh)."


def verdict(snapshot: Snapshot) -> list[str]:
    """The finding, then what it rests on. Empty if the check gave no proof."""
    if not (snapshot.check and (proof := snapshot.check.proof)):
        return []
    if better := snapshot.check.better:
        saving = 100 * (1 - proof.cost / proof.start_cost)
        less = f"{saving:.1f}%" if saving >= 0.1 else "under 0.1%"
        finding = (
            f"A better plan costs {less} less. {_distance(proof, 'It')} "
            f"{describe_change(snapshot.case, better, snapshot.plan)}"
        )
    elif proof.status == "optimal":
        finding = _distance(proof, "This plan")
    else:
        finding = f"No better plan was found. {_distance(proof, 'This one')}"
    basis = (
        "Cost is unserved energy by priority, plus a little for switching, among plans done by "
        f"{snapshot.case.settings.clock(proof.horizon)}. "
        f"The proof is about {MODEL_NAMES[proof.model]}."
    )
    if snapshot.reported.physics == "ac" and proof.model == "linear":
        basis += " A plan under AC keeps that model's limits too, so none can beat its bound."
    if unchecked := len(snapshot.reported.unchecked):
        basis += (
            f" It takes {count(unchecked, 'unchecked line')} as dead throughout, "
            "so the next report may change what is best."
        )
    return [finding, basis]


def _distance(proof: Proof, subject: str) -> str:
    if proof.status == "optimal":
        return f"{subject} is proven the best."
    if proof.bound <= 0:
        return "Nothing was proven about how far from the best it is."
    gap = max(0.1, math.ceil(1000 * proof.gap) / 10)  # a limit is rounded up
    return f"{subject} is not proven the best, but a better one could save at most {gap:g}%."
