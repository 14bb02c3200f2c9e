"""What keeps a switch from closing and a source from starting: danger, a loop, a tag, or a live
island beyond it."""

from collections.abc import Collection

from restoration.case.model import Case
from restoration.case.run import Hold, Plan, step_at
from restoration.case.timeline import SWITCHING, Visit
from restoration.planning.manual.order import Order, blocked
from restoration.planning.schedule import EPS
from restoration.verify import hazards


def block_hazards(
    case: Case,
    plan: Plan,
    opened: Collection[str],
    running: Collection[str],
    bus: str,
    minute: float,
    remedy: str = "",
) -> None:
    """Raises `UnsafeOrderError` if the island of `bus` would be live and unsafe, or looped."""
    island = hazards.island_of(case, opened, bus)
    sources = [*island.substations, *(g for g in island.generators if g.id in running)]
    if sources and (
        found := hazards.danger(case, opened, sources[0].bus, plan.knowledge, plan.visits, minute)
    ):
        raise blocked(found, remedy)
    if found := hazards.loop(case, opened, bus):
        raise blocked(found, remedy)


def tags_at(case: Case, plan: Plan, opened: Collection[str], minute: float) -> dict[str, list[str]]:
    """The tagged switches, each with the lines whose clearances it limits."""
    if not plan.knowledge.choices.by_procedure:
        tags = hazards.clearance_tags(case, opened, plan.visits, minute)
        return {name: [visit.target for visit in repairs] for name, repairs in tags.items()}
    held = plan.controls.clearances
    return {name: [c.line for c in held if name in c.tags] for name in plan.controls.tags}


def block_interlocked(case: Case, standing: Plan, order: Order) -> None:
    """For a closing or a start from the control room. Raises `UnsafeOrderError`."""
    name, now = order.target, standing.knowledge.minute
    opened = step_at(standing.steps, int(now)).open_switches
    if order.action == "start":
        if name in standing.controls.lockouts:
            raise blocked(hazards.Hazard(f"start {name}, which is locked out", ()))
    elif (lines := tags_at(case, standing, opened, now).get(name)) is not None:
        whose = f" for the clearance on {' and '.join(lines)}" * bool(lines)
        why = f"close {name}, which is tagged{whose}. A tag binds even if both sides are dead"
        raise blocked(hazards.Hazard(why, (case.switch[name].line, *lines)))
    elif sides := hazards.live_join(case, opened, name, standing.running):
        units = " and ".join(g.id for g in sides[1].generators if g.id in standing.running)
        why = f"join two live islands, and {name} cannot synchronize them. Stop {units} first"
        raise blocked(hazards.Hazard(why, (case.switch[name].line, *sorted(sides[1].lines))))


def first_interlock(
    case: Case, plan: Plan, visits: list[Visit]
) -> tuple[Visit, float | Hold] | None:
    """The first of these crews' closings that may not go ahead: until when, or why not."""
    settings = case.settings
    moves = sorted((v for v in visits if v.action in SWITCHING), key=lambda v: v.end)
    for n, visit in enumerate(moves):
        if visit.action != "close":
            continue
        began = settings.boundary(visit.end + 2 * EPS) - settings.step_minutes
        opened = set(step_at(plan.steps, began).open_switches)
        for earlier in (other for other in moves[:n] if other.end > began + EPS):
            opened ^= {earlier.target}
        opened |= {other.target for other in moves[n:] if other.end < began + EPS}
        working = [other for other in plan.visits if other.start < visit.end]
        tags = hazards.clearance_tags(case, opened, working, visit.end + EPS)
        if visit.target in tags and not plan.knowledge.choices.by_procedure:
            return visit, max(repair.end for repair in tags[visit.target])
        if visit.end < began + EPS and hazards.live_join(case, opened, visit.target, plan.running):
            return visit, "live"
    return None
