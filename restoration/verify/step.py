"""The rules that one step obeys: safety, radiality, unit limits and power flow."""

from collections.abc import Collection, Iterator, Sequence

from restoration.case.knowledge import Physics
from restoration.case.model import Case, Source
from restoration.case.timeline import Step
from restoration.network.phases import ALL, phasing_of, reached
from restoration.powerflow.ac_islands import LoadedIsland, find_breaches, solve_islands
from restoration.powerflow.limits import KVA, PU, loading_kva
from restoration.powerflow.linear import PowerFlow, net_demand, power_flow
from restoration.verify.islands import LiveIsland, energized


class StepVerifier:
    """Judges steps one by one. Their islands' AC flows are then solved together."""

    def __init__(self, case: Case, physics: Physics) -> None:
        self._case, self._ac = case, physics == "ac"
        self._islands: dict[object, tuple[int, LoadedIsland]] = {}  # each at its first minute

    def violations(
        self, step: Step, unsafe: Collection[str], before: Sequence[Step] = ()
    ) -> Iterator[str]:
        case = self._case
        yield from _unit_limits(case, step)
        demand = net_demand(case, step, before)
        for island in energized(case, step, unsafe):
            name = f"the island of bus {island.firm[0].bus if island.firm else min(island.buses)}"
            if danger := island.lines.intersection(unsafe):
                yield f"{name} energizes {min(danger)}, which is faulted or unchecked"
            elif not island.radial:
                yield f"{name} has a loop"
            elif sum(source.kind == "substation" for source in island.firm) > 1:
                yield f"{name} joins two substations"
            elif not island.firm:
                yield f"{name} has no substation or generator"
            else:
                flow = power_flow(case, step.open_switches, island.firm[0].bus, demand)
                if abs(flow.mismatch) > KVA:
                    yield f"{name} is out of balance by {abs(flow.mismatch):.1f} kVA"
                if case.phased:
                    yield from _dead_phases(case, step, island.firm[0], flow)
                if not (case.phased and self._ac):  # there, the linear model is only a guide
                    yield from _flow_limits(case, island, flow, name)
                if self._ac:
                    loaded = LoadedIsland(island.firm[0], flow, demand, step)
                    key = island.buses, island.lines, loaded.given, *loaded.drawn
                    self._islands.setdefault(key, (step.minute, loaded))

    def ac_violations(self) -> Iterator[tuple[int, str]]:
        """The worst breach of each island met so far, with its minute."""
        met = self._islands.values()
        flows = solve_islands(self._case, [island for _, island in met])
        for (minute, island), flow in zip(met, flows, strict=True):
            if breaches := list(find_breaches(self._case, island, flow)):
                yield minute, f"under AC, {max(breaches, key=lambda breach: breach.excess)}"


def step_violations(case: Case, step: Step, unsafe: Collection[str], physics: Physics) -> list[str]:
    """Of a step that stands alone, with no load cold."""
    verifier = StepVerifier(case, physics)
    return [*verifier.violations(step, unsafe), *(text for _, text in verifier.ac_violations())]


def _dead_phases(case: Case, step: Step, leader: Source, flow: PowerFlow) -> Iterator[str]:
    phasing, factors = phasing_of(case), case.factors(step.minute)
    live = reached(leader.bus, phasing.of_unit(leader), flow.feeds)
    for bus in (case.bus[name] for name in step.served if name in live):
        if (
            (bus.p_kw or bus.q_kvar)
            and factors[bus.profile]
            and phasing.needed[bus.id] & ~live[bus.id]
        ):
            yield f"bus {bus.id} is served with a dead phase"
    for unit in case.units:
        if unit.id in step.output and phasing.of_unit(unit) & ~live.get(unit.bus, ALL):
            yield f"{unit.id} runs with a dead phase"


def _flow_limits(case: Case, island: LiveIsland, flow: PowerFlow, name: str) -> Iterator[str]:
    for line, carried in flow.flows.items():
        rating = case.line[line].rating_kva
        if rating is not None and abs(carried) > rating and loading_kva(carried) > rating + KVA:
            yield f"{line} carries {loading_kva(carried):.0f} kVA, over its rating of {rating:g}"
    settings, least, most = case.settings, min(flow.drops.values()), max(flow.drops.values())
    # A generator holds whatever voltage suits, so take the highest that the limit allows.
    leader = island.firm[0]
    head = leader.v_pu if leader.kind == "substation" else settings.v_max_pu + least
    if case.phased:  # regulators and switched capacitors are trusted to keep it from rising
        head = leader.v_pu if leader.kind == "substation" else settings.v_max_pu
        least = max(least, head - settings.v_max_pu)
    if head - most < settings.v_min_pu - PU or head - least > settings.v_max_pu + PU:
        yield f"{name} runs from {head - most:.3f} to {head - least:.3f} pu, past the limits"


def _unit_limits(case: Case, step: Step) -> Iterator[str]:
    for source in case.sources:
        if (output := step.output.get(source.id)) is None:
            continue
        p_max, q_min, q_max = source.p_max_kw, 0.0, source.q_max_kvar or 0
        if source.kind == "pv":
            p_max *= case.factor(source.profile, step.minute)
            q_min = q_max = output.p_kw * source.kvar_per_kw
        if not (-KVA <= output.p_kw <= p_max + KVA and q_min - KVA <= output.q_kvar <= q_max + KVA):
            yield f"{source.id} is outside its limits"
    for unit in case.storage:
        output = step.output.get(unit.id)
        if (
            output
            and max(abs(output.p_kw) - unit.p_max_kw, abs(output.q_kvar) - unit.q_max_kvar) > KVA
        ):
            yield f"{unit.id} is outside its limits"
