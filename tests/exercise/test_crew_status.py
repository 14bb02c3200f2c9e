from dataclasses import replace

from restoration.case.timeline import Visit
from restoration.exercise.status.crews import awaited_repairs
from restoration.exercise.text.changes import describe_change, describe_progress

CLOSE = Visit("C3", "close", "MS7-68", 127, 139, 144, 159)
VISITS = (
    Visit("C1", "repair", "L18-19", 60, 70, 70, 150),
    Visit("C2", "repair", "L68-69", 84, 99, 99, 159),
    CLOSE,
)


def test_a_closing_names_only_the_repair_beside_it(start):
    snapshot = start().settled()
    snapshot = replace(snapshot, plan=snapshot.plan.revised(visits=VISITS))
    assert awaited_repairs(snapshot, CLOSE) == ["L68-69"]
    assert awaited_repairs(snapshot, replace(CLOSE, start=159, end=174)) == []


def test_the_news_of_a_plan_gives_way_to_its_progress(start):
    snapshot = start().settled()
    plan = snapshot.plan.revised(visits=VISITS)
    assert [describe_progress(snapshot.case, plan, 45, now) for now in (60, 150, 165)] == [
        "",
        "Under way: the crews have 2 jobs left, to be done by 14:39.",
        "The crews have done every job in this plan.",
    ]


def test_the_end_of_a_plan_points_to_the_return_to_normal(start):
    snapshot = start().settled()
    known = replace(snapshot.plan.knowledge, unchecked=frozenset())
    plan = replace(snapshot.plan.revised(visits=VISITS), knowledge=known)
    assert "return to normal" in describe_progress(snapshot.case, plan, 45, 165)


def test_new_jobs_are_told_in_their_order(start):
    snapshot = start().settled()
    visits = replace(CLOSE, crew="C1"), Visit("C2", "open", "MS7-68", 0, 15, 15, 30)
    said = describe_change(snapshot.case, snapshot.plan.revised(visits=visits), None)
    assert "C2 is to open MS7-68; C1 is to close MS7-68." in said
