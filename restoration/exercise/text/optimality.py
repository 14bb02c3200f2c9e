"""What a finished optimality check found, in plain words."""

import math

from restoration.case.phrases import count
from restoration.case.run import MODEL_NAMES, Proof
from restoration.exercise.snapshot import Snapshot
from restoration.exercise.text.changes import describe_change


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
