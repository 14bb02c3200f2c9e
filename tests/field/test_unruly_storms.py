"""Random early, late, failed and swapped jobs never make a plan unsafe, or a log impossible."""

import pytest

from restoration import Session
from restoration.exercise.refusal import RefusedError
from restoration.planning.context import PlanningContext
from restoration.planning.planners import make_plans
from restoration.planning.request import Request
from tests.field.unruly import UnrulyField, assert_possible, servable, storm


class InProcess:
    """Stands in for the planner process, which takes longer to start than a storm to play."""

    def __init__(self):
        self._context = None

    def plans(self, case, known, previous, *, seed, method, cancel):
        self._context = self._context or PlanningContext(case)
        return make_plans(self._context, Request(known, previous, seed, method, solver=False))

    def wait_until_ready(self):
        pass

    def close(self):
        pass


class BySession:
    def __init__(self, session):
        self._session = session

    def snapshot(self):
        return self._session._snapshot

    def report(self, kind, **fields):
        session, before = self._session, self.snapshot()
        try:
            if kind == "advance":
                session.advance(minute=before.minute + 1)
            elif kind == "stuck":
                session.report_stuck(**fields)
            elif kind == "out_of_service":
                session.report_out_of_service(**fields)
            elif fields.pop("status") == "done":
                session.report_done(fields["crew"], fields["target"], minute=fields["minute"])
            else:
                session.report_progress(**fields)
        except ValueError:
            assert kind != "advance" and self.snapshot() is before
            return False
        return True


class ByDashboard:
    def __init__(self, user):
        self._user, self.snapshot = user, user.settled

    def report(self, kind, **fields):
        try:
            self._user.send(kind, **fields)
        except RefusedError:
            assert kind != "advance"
            return False
        assert self.snapshot().status == "settled", self.snapshot().notice
        return True


@pytest.mark.parametrize("seed", range(200))
def test_any_storm_stays_safe_and_ends_with_all_load_that_can_be_served(seed, monkeypatch):
    monkeypatch.setattr("restoration.api.session.Worker", InProcess)
    case, confirm = storm(seed), seed % 3 > 0
    with Session(case, confirm=confirm, physics="ac" if seed % 5 == 0 else "linear") as session:
        field = UnrulyField(case, seed, BySession(session), confirm=confirm)
        end = field.play()
    assert_possible(field, end)
    assert servable(field, end) <= set(end.plan.steps[-1].served)


@pytest.mark.parametrize("seed", range(200, 206))
def test_such_a_storm_is_stored_and_survives_export(seed, start, shared_services):
    case, manager, confirm = storm(seed), shared_services.exercises, seed % 2 == 0
    user = start(case)
    user.send("script", on=False)
    if confirm:
        user.send("confirm_mode", on=True)
    field = UnrulyField(case, seed, ByDashboard(user), confirm=confirm)
    assert_possible(field, end := field.play())
    assert len(set(field.accepted)) > 2
    content = manager.export(manager.catalog.find(None, user.exercise.id))
    assert manager.load(manager.import_file("another", content)).snapshot().plan == end.plan
