"""What a finished check found, in plain words, and adopting the plan that it offers."""

import math
from typing import Self

from restoration.case.run import Plan, Proof
from restoration.exercise.changes import describe_change
from restoration.exercise.event import Event, RefusedError
from restoration.exercise.moment import Moment
from restoration.exercise.situation import Situation
from restoration.exercise.wording import count


def verdict(moment: Moment) -> list[str]:
    """The finding, then what it rests on. Empty if the check gave no proof."""
    if not (moment.check and (proof := moment.check.proof)):
        return []
    if better := moment.check.better:
        saving = 100 * (1 - proof.cost / proof.start_cost)
        less = f"{saving:.1f}%" if saving >= 0.1 else "under 0.1%"
        finding = (
            f"A better plan costs {less} less. {_distance(proof, 'It')} "
            f"{describe_change(moment.case, better, moment.plan)}"
        )
    elif proof.status == "optimal":
        finding = _distance(proof, "This plan")
    else:
        finding = f"No better plan was found. {_distance(proof, 'This one')}"
    basis = (
        "Cost is unserved energy by priority, plus a little for switching, among plans done by "
        f"{moment.case.settings.clock(proof.horizon)}."
    )
    if unchecked := len(moment.situation.unchecked):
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


class AdoptPlan(Event):
    """The plan that a check offered replaces the one on screen."""

    kind = "adopt"
    offer: str

    def accept(self, moment: Moment) -> Self:
        if not (moment.check and moment.check.better and moment.check.offer == self.offer):
            raise RefusedError("The storm has moved on since that check. Check the plan again.")
        return self

    def replay(self, moment: Moment) -> None:
        """The check is long over. Its plan is verified like any other."""

    def brings(self, moment: Moment) -> Plan | None:
        return moment.check.better if moment.check else None

    def apply(self, before: Situation) -> Situation:
        return before

    def describe(self) -> list[str]:
        return ["Adopted the better plan that the check found."]
