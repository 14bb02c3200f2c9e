"""The clearance procedure by hand: tag, test and ground, issue, amend, and release."""

from collections.abc import Collection
from dataclasses import replace

import networkx as nx

from restoration.case.model import Case
from restoration.case.run import Clearance, Controls, Plan, step_at
from restoration.network.zones import wiring
from restoration.planning.manual.order import PROCEDURE, Order, OrderError, blocked
from restoration.verify.hazards import Hazard, island_of, limits, lines_among


def proceed(case: Case, standing: Plan, order: Order) -> Controls:
    """What is in force after one of the `PROCEDURE`'s orders. Raises `OrderError`."""
    if not standing.knowledge.choices.by_procedure:
        raise OrderError("At the assisted level, tags and clearances are seen to for you.")
    kind, name = PROCEDURE[order.action], order.target
    things = case.switches if kind == "switch" else case.lines if kind == "line" else case.units
    if all(thing.id != name for thing in things):
        raise OrderError(f"This feeder has no {kind} {name!r:.60}.")
    if kind == "line":
        return _on_line(case, standing, order)
    return _on_device(case, standing, order)


def crews_ready(plan: Plan) -> dict[str, str]:
    """By faulted line, the crew that stands there and waits for its clearance."""
    now, found = plan.knowledge.minute, {}
    for crew, job in plan.controls.waiting().items():
        there = all(visit.end <= now for visit in plan.visits if visit.crew == crew)
        if job.cause == "clearance" and there:
            found[job.target] = crew
    return found


def at_work(plan: Plan, line: str) -> bool:
    now = plan.knowledge.minute
    return any((v.action, v.target) == ("repair", line) and v.end > now for v in plan.visits)


def _on_device(case: Case, standing: Plan, order: Order) -> Controls:
    name, controls = order.target, standing.controls
    switch, putting_on = PROCEDURE[order.action] == "switch", order.action in ("tag", "lock out")
    field, mark = ("tags", "tag") if switch else ("lockouts", "lock")
    marked = set(getattr(controls, field))
    opened = step_at(standing.steps, int(standing.knowledge.minute)).open_switches
    if putting_on == (name in marked):
        raise OrderError(f"{name} has {'a' if putting_on else 'no'} {mark} on it.")
    if order.action == "tag" and name not in opened:
        raise OrderError(f"{name} is closed. Only an open switch takes a tag.")
    if order.action == "lock out" and name in standing.running:
        raise OrderError(f"{name} is running. Stop it first.")
    for each in controls.clearances:
        if name in getattr(each, field):
            why = f"take off a {mark} that protects crew {each.crew} on {each.line}"
            raise blocked(Hazard(why, (each.line,)))
    for source in case.sources:
        if (order.action, source.id, source.kind) == ("unlock", name, "substation"):
            for unit in island_of(case, opened, source.bus).generators:
                if unit.id in standing.running:
                    raise blocked(Hazard(f"switch {name} onto the live island of {unit.id}", ()))
    after = tuple(sorted(marked ^ {name}))
    return replace(controls, tags=after) if switch else replace(controls, lockouts=after)


def _on_line(case: Case, standing: Plan, order: Order) -> Controls:
    line, controls = order.target, standing.controls
    held, crew = controls.clearance(line), crews_ready(standing).get(line)
    others = tuple(each for each in controls.clearances if each is not held)
    if held is None:
        if order.action in ("amend", "release"):
            raise OrderError(f"There is no clearance on {line}.")
        if crew is None:
            raise OrderError(f"No crew is at {line} yet, to repair it.")
        if order.action == "issue":
            why = f"put crew {crew} to work on {line}, which it has not tested and grounded"
            raise blocked(Hazard(why, (line,)))
        new = Clearance(
            line, crew, *_enclosure(case, controls, line, crew), standing.knowledge.minute
        )
        return replace(controls, clearances=(*others, new))
    if order.action in ("ground", "issue") and held.done_with(
        standing.visits, standing.knowledge.minute
    ):
        raise OrderError(f"Take the release of the last clearance on {line} first.")
    if order.action == "ground":
        raise OrderError(f"Crew {held.crew} has its grounds on {line} already.")
    if order.action == "issue":
        if held.issued:
            raise OrderError(f"Crew {held.crew} holds the clearance on {line} already.")
        return replace(controls, clearances=(*others, replace(held, issued=True)))
    if order.action == "amend":
        tags, lockouts = _enclosure(case, controls, line, held.crew)
        if (tags, lockouts) == (held.tags, held.lockouts):
            raise OrderError("Its limits would stay as they are. Open and tag nearer ones first.")
        others += (replace(held, tags=tags, lockouts=lockouts),)
    elif at_work(standing, line):
        why = f"take the protection from crew {held.crew}, which is still at work on {line}"
        raise blocked(Hazard(why, (line,)))
    return replace(
        controls,
        clearances=others,
        tags=_left(controls.tags, held.tags, [each.tags for each in others]),
        lockouts=_left(controls.lockouts, held.lockouts, [each.lockouts for each in others]),
    )


def _enclosure(
    case: Case, controls: Controls, line: str, crew: str
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The nearest tags around a line. They must do alone, were every other switch closed."""
    tags, inside = limits(case, controls.tags, line)
    if free := [u for u in case.units if u.id in inside and u.id not in controls.lockouts]:
        ways = nx.single_source_shortest_path(wiring(case, controls.tags), ("line", line))
        unit = min(free, key=lambda unit: len(ways["bus", unit.bus]))
        why = (
            f"have crew {crew} touch {line}, which {unit.id} could still energize: it is not "
            "locked out, and no tagged switch stands between them"
        )
        raise blocked(Hazard(why, lines_among(ways["bus", unit.bus])))
    return tuple(tags), tuple(inside)


def _left(
    marked: tuple[str, ...], freed: Collection[str], needed: list[tuple[str, ...]]
) -> tuple[str, ...]:
    return tuple(n for n in marked if n not in freed or any(n in each for each in needed))
