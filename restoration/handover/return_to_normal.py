"""The state to go back to when the work is done, or why the network must stay as it is."""

from collections.abc import Collection, Iterator, Mapping

from restoration.case.choices import without_units
from restoration.case.model import Case
from restoration.case.phrases import some
from restoration.case.run import Plan
from restoration.case.timeline import Output, Step
from restoration.network.islands import Island, find_islands
from restoration.powerflow.linear import net_demand
from restoration.verify.step import step_violations


class NotYetError(Exception):
    """The message tells the dispatcher why."""


def normal_step(case: Case, plan: Plan, unsafe: Collection[str]) -> Step:
    """The normal switch positions, verified, with as little help from generators as will do."""
    last, choices = plan.steps[-1], plan.knowledge.choices
    if unsafe:
        lines = some(sorted(unsafe))
        raise NotYetError(f"it must wait until every line is checked and repaired ({lines})")
    if held := [s for s, closed in choices.locked.items() if closed != case.switch[s].closed]:
        raise NotYetError(f"it must wait until the lock is taken off {some(sorted(held))}")
    if stuck := [s for s, closed in choices.stuck.items() if closed != case.switch[s].closed]:
        raise NotYetError(f"it must wait until {some(sorted(stuck))} can be moved again")
    if off := [s.id for s in case.sources if s.kind == "substation" and s.id in choices.lost]:
        raise NotYetError(f"it must wait until {some(off)} has its supply back")
    case = without_units(case, choices.lost)
    opened = tuple(switch.id for switch in case.switches if not switch.closed)
    islands = [island for island in find_islands(case, opened) if island.leader]
    reached = {bus for island in islands for bus in island.buses}
    kept = tuple(bus for bus in last.served if case.bus[bus].p_kw or case.bus[bus].q_kvar)
    if cut_off := [bus for bus in kept if bus not in reached]:
        raise NotYetError(f"the normal configuration has no source for bus {some(cut_off)}")
    everyone = tuple(b.id for b in case.buses if (b.p_kw or b.q_kvar) and b.id in reached)
    for served in dict.fromkeys((everyone, kept)):
        if isinstance(found := verified_step(case, plan, opened, served), Step):
            return found
    raise NotYetError(f"in the normal configuration {found}")


def verified_step(
    case: Case, plan: Plan, opened: tuple[str, ...], served: tuple[str, ...]
) -> Step | str:
    """A step after the plan's last that serves these loads, or the rule that it would break."""
    last, islands = plan.steps[-1], [i for i in find_islands(case, opened) if i.leader]
    for output in _help(case, last, {bus for island in islands for bus in island.buses}):
        step = _balanced(case, Step(last.minute, opened, served, output), islands)
        if not (broken := step_violations(case, step, (), plan.knowledge.physics)):
            return step
    return broken[0]


def _help(case: Case, last: Step, reached: Collection[str]) -> Iterator[Mapping[str, Output]]:
    """No generators; then as the plan leaves them; then flat out; and storage only at last."""
    near = [source for source in case.sources if source.bus in reached]
    pv = {s.id: last.output[s.id] for s in near if s.kind == "pv" and s.id in last.output}
    yield pv
    yield {}
    yield {s.id: last.output[s.id] for s in near if s.id in last.output}
    yield pv | {s.id: Output(s.p_max_kw, s.q_max_kvar or 0) for s in near if s.kind == "generator"}
    yield {u.id: last.output[u.id] for u in case.units if u.bus in reached and u.id in last.output}


def _balanced(case: Case, step: Step, islands: list[Island]) -> Step:
    """With each island's leader giving what the other units do not."""
    leaders = {island.leader.id: island for island in islands if island.leader}
    output = {name: out for name, out in step.output.items() if name not in leaders}
    demand = net_demand(case, Step(step.minute, (), step.served, output))
    for name, island in leaders.items():
        rest = sum(demand.get(bus, 0j) for bus in island.buses)
        output[name] = Output(rest.real, rest.imag)
    return Step(step.minute, step.open_switches, step.served, output)
