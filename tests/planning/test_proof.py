"""The bound is never above a valid plan, and is tight where the answer is known."""

import random
from dataclasses import replace

import pytest

from benchmarks.optimality import KINDS, with_loads
from restoration import Session
from restoration.case.choices import Choices
from restoration.case.knowledge import scripted_knowledge
from restoration.case.phrases import gap_text
from restoration.case.run import unserved_kwh
from restoration.case.strategies import as_reported
from restoration.field.progress import as_followed
from restoration.formats.case_files import load_case
from restoration.milp.relaxation import crew_flow, model
from restoration.planning.context import PlanningContext
from restoration.planning.planners import make_bounds, make_plans
from restoration.planning.proof import prover, relaxed_input
from restoration.planning.request import Method, ProofRequest, Request
from restoration.planning.simulate import simulate
from restoration.studies.random_feeder import random_feeder
from restoration.studies.random_storm import add_storm
from restoration.verify.plan import verify_plan
from tests.field.test_unruly_storms import BySession, InProcess
from tests.field.unruly import UnrulyField, storm
from tests.helpers import NO_HURRY, bus, chain, fault, generator, line, patrol, switch
from tests.storms import back_fed_on_one_phase, far_and_large, second_guessed, tied


def proved(case, planner="fast", physics="linear", **known):
    """The plan at minute 0, and its last bound."""
    context = PlanningContext(case)
    knowledge = replace(scripted_knowledge(case, 0, physics), **known)
    *_, plan = make_plans(context, Request(knowledge, None, method=Method(planner)))
    *_, bound = make_bounds(context, ProofRequest(plan))
    return plan, bound


@pytest.fixture(params=["states", "connectivity", "coarse"])
def form(request, monkeypatch):
    """Small storms in the forms that larger ones take."""
    if request.param != "states":
        for module in (model, relaxed_input):
            monkeypatch.setattr(module, "MOST_CHOICES", 0)
    if request.param == "coarse":
        monkeypatch.setattr(crew_flow, "ARCS", 100)
        monkeypatch.setattr(relaxed_input, "MOST_SIZE", 60)
    return request.param


def test_one_repair_is_bounded_by_its_own_time(form):
    # The crew is there at minute 8 and done at 53, so 400 kW is back from minute 60.
    _, bound = proved(chain(faults=[fault("L1-2", 45)]))
    assert bound.at_stake_kwh == pytest.approx(400)
    if form == "coarse":
        assert 0 < bound.storm_kwh <= 400
    else:
        assert (bound.gap, bound.storm_kwh) == (0, pytest.approx(400, abs=0.01))


def weak_tie(**tie):
    buses = [bus("0", 0, kw=0), bus("1", 1, 1), bus("2", 1, -1), bus("3", 2, -1)]
    lines = [line("L0-1"), line("L0-2"), line("L1-2", **tie), line("L2-3")]
    switches = [*tied().switches, switch("R2", "L0-2", "2")]
    return tied(buses=buses, lines=lines, switches=switches, faults=[fault("L0-2", 50)])


@pytest.mark.parametrize(
    "case",
    [
        weak_tie(rating_kva=150),
        weak_tie(r_ohm=40),
        back_fed_on_one_phase(),
        chain(faults=[fault("L0-1")], sources=[*chain().sources, generator("4", 250)]),
        chain(
            faults=[fault("L4-5", 90)], crews=[{"id": c, "depot": "D", "capacity": 1} for c in "AB"]
        ),
        chain(faults=[fault("L4-5", 45)], buses=[bus(str(n), n, priority=n % 3) for n in range(6)]),
        second_guessed(),
    ],
    ids=["rating", "voltage", "phases", "microgrid", "isolation", "priority", "unchecked"],
)
def test_what_limits_the_best_plan_limits_the_bound(case):
    _, bound = proved(case)
    assert bound.at_stake_kwh > 0 and bound.gap < 0.001


def test_a_breaker_that_has_just_tripped_stays_open_for_a_step():
    _, bound = proved(chain(faults=[fault("L1-2", 45)]), tripped=frozenset({"CB"}))
    assert (bound.at_stake_kwh, bound.gap) == (pytest.approx(425), 0)


def test_the_way_by_a_depot_can_beat_a_listed_trip(form):
    depots = [{"id": "D", "x": 0, "y": 0}, {"id": "E", "x": 1, "y": 1}]
    slow = [{"from": "D", "to": "L1-2", "minutes": 200}]
    plan, bound = proved(chain(faults=[fault("L1-2", 40)], depots=depots, travel=slow))
    assert [visit.target for visit in plan.visits] == ["E", "L1-2"]
    assert bound.storm_kwh <= 400


def test_a_kept_assignment_and_a_lock_can_be_proved():
    kept = Choices(kept={"C": ("repair", "L0-1")})
    plan, bound = proved(far_and_large(), choices=kept)
    assert plan.visits[0].target == "L0-1" and bound.better is None and 0 < bound.gap < 0.5
    _, bound = proved(chain(faults=[fault("L1-2", 45)]), choices=Choices(locked={"MS": False}))
    assert bound.at_stake_kwh > 0 and bound.storm_kwh > 0


def test_load_that_stays_dark_for_good_is_not_at_stake():
    case = tied(faults=[fault("L0-1", 20), fault("L0-2", 20)])
    plan, bound = proved(case, choices=Choices(stuck={"CB2": False, "RCS": False}))
    assert "2" not in plan.steps[-1].served
    assert (bound.at_stake_kwh, bound.gap) == (pytest.approx(50), 0)
    assert 50 < bound.storm_kwh <= unserved_kwh(case, plan.steps, weighted=True)


def test_a_better_plan_is_verified_and_saves_what_is_said(form):
    case = far_and_large()
    plan, bound = proved(case, "rule")
    better = bound.better
    assert plan.visits[0].target == "L0-1" != better.visits[0].target
    assert (better.stage, verify_plan(case, better)) == ("settled", [])
    was, now = (unserved_kwh(case, each.steps, weighted=True) for each in (plan, better))
    assert bound.gain_kwh == pytest.approx(was - now) and bound.storm_kwh <= now < was


def test_a_better_way_to_go_on_with_the_same_plan_is_no_offer():
    case, plan = load_case("valley29"), None
    context = PlanningContext(case)
    for minute in (0, 15, 30):
        known = as_followed(scripted_knowledge(case, minute), plan)
        *_, plan = make_plans(context, Request(known, plan))
    assert [
        bound.better for bound in make_bounds(context, ProofRequest(plan)) if bound.better
    ] == []


def test_the_whole_storm_has_no_bound_while_anything_is_supposed():
    unchecked = chain(tripped=["CB"], patrols=[patrol(30, "L0-1")], faults=[fault("L1-2")])
    estimated = chain(faults=[fault("L1-2") | {"estimate_minutes": 90}])
    for case in (unchecked, estimated):
        _, bound = proved(case)
        assert (bound.storm_kwh, bound.gap) == (None, 0)


def test_a_bound_that_a_plan_beats_is_an_error_and_is_not_clipped(monkeypatch):
    true_minutes = relaxed_input._least_minutes
    monkeypatch.setattr(
        relaxed_input, "_least_minutes", lambda *asked: [2 * m for m in true_minutes(*asked)]
    )
    with pytest.raises(prover.UnsoundBoundError, match="a plan leaves 400"):
        proved(chain(faults=[fault("L1-2", 45)]))


class Proving(InProcess):
    """The prover raises an error if any plan that it meets beats its bound."""

    gaps: list

    def plans(self, case, *asked, **options):
        *_, plan = super().plans(case, *asked, **options)
        *_, bound = make_bounds(self._context, ProofRequest(plan))
        self.gaps.append(bound.gap)
        return [plan]


@pytest.fixture
def gaps(monkeypatch):
    monkeypatch.setattr(Proving, "gaps", [], raising=False)
    monkeypatch.setattr(prover, "ROWS_A_TURN", 1500)
    return Proving.gaps


@pytest.mark.parametrize("seed", range(8))
def test_no_plan_beats_its_bound_as_reports_come_in(form, gaps, seed):
    draw = random.Random(seed)
    teams = {"assessors": 2, "estimate_error": 0.3} if seed > 5 else {}
    feeder = random_feeder(seed, draw.randint(8, 14))
    case = add_storm(feeder, faults=3, crews=draw.randint(1, 3), seed=seed, **teams)
    simulate(with_loads(case, KINDS[seed % 4], seed), Proving(), physics="linear")
    assert len(gaps) > 2 and min(gaps) < 0.5


@pytest.mark.parametrize("seed", range(3))
def test_no_plan_beats_its_bound_whatever_the_field_reports(form, gaps, seed, monkeypatch):
    monkeypatch.setattr("restoration.api.session.Worker", Proving)
    with Session(case := storm(seed), confirm=seed != 1, physics="linear") as session:
        UnrulyField(case, seed, BySession(session), confirm=seed != 1).play()
    assert len(gaps) > 5 and min(gaps) < 0.5


@pytest.mark.parametrize("name", ["das70", "ieee123"])
def test_the_papers_storms_are_proved_within_six_percent_and_exact_is_told(name):
    case = as_reported(load_case(name), "hindsight")
    context, known = PlanningContext(case), scripted_knowledge(case, 0)
    method = Method("exact", NO_HURRY, node_limit=0)
    *_, plan = make_plans(context, Request(known, None, method=method))
    bounds = list(make_bounds(context, ProofRequest(plan)))
    assert [b.gap for b in bounds] == sorted((b.gap for b in bounds), reverse=True)
    assert bounds[0].gap > bounds[-1].gap <= 0.06
    assert plan.proof.bound >= bounds[0].least_kwh


@pytest.mark.parametrize(
    ("gap", "text"),
    [
        (0, "Proved the best possible"),
        (0.00001, "Within 0.1% of the best possible"),
        (0.0501, "Within 6% of the best possible"),
        (0.06, "Within 6% of the best possible"),
        (1, "Not proved to be near the best"),
    ],
)
def test_a_gap_is_rounded_up(gap, text):
    assert gap_text(gap) == text
