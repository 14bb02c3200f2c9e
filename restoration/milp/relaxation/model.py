"""The relaxation as one linear program, which grows by states and cuts as it is solved."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from restoration.milp.relaxation.connectivity import Connectivity
from restoration.milp.relaxation.crew_flow import add_crew_flow
from restoration.milp.relaxation.problem import RelaxedProblem
from restoration.milp.relaxation.state_mix import MOST_CHOICES, NetworkStates, StateMix
from restoration.milp.solver import linear_model, solve_linear

Milestone = tuple[int, int]  # a window and a site: its fault is repaired, or its switch is moved
Fixings = Mapping[Milestone, int]
OBJECTIVE_SIZE = 1000  # what the storm would cost if nothing at all were served
CUT_ROUNDS = 4


class RelaxedSolution(NamedTuple):
    """A lower bound in weighted kWh, and how far each job has come in each window."""

    bound: float  # infinite if the crews cannot keep to the fixings
    progress: dict[Milestone, float]


class Relaxation:
    """`poll` is called between solves, and may raise to stop the work."""

    def __init__(self, problem: RelaxedProblem, poll: Callable[[], None]) -> None:
        self.problem, self._poll = problem, poll
        self._model = model = linear_model()
        whole = sum(w.hours * w.conditions.weighted_kw.sum() for w in problem.windows)
        self._unit = float(whole) / OBJECTIVE_SIZE or 1
        progress = add_crew_flow(model, problem)
        self._progress = {(t, n): var for t, own in enumerate(progress) for n, var in own.items()}
        self._mixes: list[StateMix] = []
        self._networks: list[Connectivity] = []
        states: dict[object, NetworkStates] = {}
        for window, own in zip(problem.windows, progress, strict=True):
            poll()
            price = window.hours / self._unit
            if len({problem.sites[n] for n in own}) > MOST_CHOICES:
                self._networks.append(Connectivity(model, problem, window, own, price))
                continue
            if (key := (window.unsafe, window.free, *own)) not in states:
                states[key] = NetworkStates(problem, window, tuple(own))
            self._mixes.append(StateMix(model, problem, window, states[key], own, price))
        self._fixed: Fixings = {}

    @property
    def rows(self) -> int:
        return int(self._model.num_rows)

    def solve(self, fixings: Fixings) -> RelaxedSolution:
        *_, solution = self.rounds(fixings)
        return solution

    def rounds(self, fixings: Fixings) -> Iterator[RelaxedSolution]:
        """Ever tighter solutions: after each, rings are cut off and states' costs confirmed."""
        self._fix(fixings)
        for n in itertools.count():
            yield (solution := self._priced())
            if math.isinf(solution.bound):
                return
            # The solution is read before the model changes.
            cuts = [cut for each in self._networks if n < CUT_ROUNDS for cut in each.ring_cuts()]
            used = [mix.unconfirmed() for mix in self._mixes]
            dearer = [mix.confirm(layouts) for mix, layouts in zip(self._mixes, used, strict=True)]
            for cut in cuts:
                self._model.add_constr(cut)
            if not (cuts or any(dearer)):
                return

    def _fix(self, fixings: Fixings) -> None:
        fixings = {key: value for key, value in fixings.items() if key in self._progress}
        for key in self._fixed.keys() - fixings.keys():
            self._progress[key].lb, self._progress[key].ub = 0, 1
        for key, value in fixings.items():
            if self._fixed.get(key) != value:
                self._progress[key].lb = self._progress[key].ub = value
        self._fixed = fixings

    def _priced(self) -> RelaxedSolution:
        """Solve, adding states until none would help."""
        grown = False
        while True:
            self._poll()
            if not solve_linear(self._model, new_columns=grown):
                return RelaxedSolution(math.inf, {})
            wanted = [mix.wanted() for mix in self._mixes]
            if not any(states for states, _ in wanted):
                cost = self._model.objective_value - sum(saving for _, saving in wanted)
                progress = {key: var.x for key, var in self._progress.items()}
                return RelaxedSolution(cost * self._unit, progress)
            for mix, (states, _) in zip(self._mixes, wanted, strict=True):
                mix.add(states)
            grown = True
