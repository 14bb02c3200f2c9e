"""What the user has decided or supposed, besides reports. The planner works around these."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Annotated

from pydantic import PlainSerializer

from restoration.case.model import Assessor, Case, Crew, FixedSwitch, Switch

CRITICAL_PRIORITY = 100
# Stored in order, so that the same plan is always the same bytes.
IdSet = Annotated[frozenset[str], PlainSerializer(sorted, return_type=list[str])]


@dataclass(frozen=True)
class Choices:
    added_crews: tuple[Crew, ...] = ()
    delays: Mapping[str, float] = field(default_factory=dict)  # a crew or team waits until then
    lost: IdSet = frozenset()  # sources and batteries
    # Whether each switch is to be closed. A manual one that stands otherwise needs a crew first.
    locked: Mapping[str, bool] = field(default_factory=dict)
    critical: IdSet = frozenset()  # buses
    pins: Mapping[str, str] = field(default_factory=dict)  # only this crew visits a line or switch
    # Clearances are issued by hand, which a person can do only between steps.
    by_procedure: bool = False
    added_teams: tuple[Assessor, ...] = ()
    sent: Mapping[str, str] = field(default_factory=dict)  # a team does this line's section next
    confirm: bool = False  # no crew's job counts as done until it is reported
    stuck: Mapping[str, bool] = field(default_factory=dict)  # whether each switch stands closed
    out_of_service: IdSet = frozenset()  # crews
    # By crew: the action and the target of the job that it must do next.
    kept: Mapping[str, tuple[str, str]] = field(default_factory=dict)

    def of_teams(self, case: Case) -> object:
        """Those that bind the assessors, to compare."""
        teams = {team.id for team in (*case.assessors, *self.added_teams)}
        return self.added_teams, self.sent, {t: at for t, at in self.delays.items() if t in teams}


def amended(case: Case, choices: Choices) -> Case:
    """The case with the added crews and teams, the critical loads and the stuck switches. It may
    be done twice."""
    case = with_fixed_switches(case, {name: case.switch[name].closed for name in choices.stuck})
    crews = [crew for crew in choices.added_crews if crew.id not in {c.id for c in case.crews}]
    teams = [t for t in choices.added_teams if t.id not in {team.id for team in case.assessors}]
    raised = {bus for bus in choices.critical if case.bus[bus].priority < CRITICAL_PRIORITY}
    if not (crews or teams or raised):
        return case
    critical = {"priority": CRITICAL_PRIORITY}
    buses = [bus.model_copy(update=critical) if bus.id in raised else bus for bus in case.buses]
    return case.replace(
        crews=(*case.crews, *crews), assessors=(*case.assessors, *teams), buses=buses
    )


def in_service(case: Case, choices: Choices) -> Case:
    """The amended case, less the units that are lost and the crews that are out of service."""
    case = without_units(amended(case, choices), choices.lost)
    if not choices.out_of_service:
        return case
    return case.replace(crews=[c for c in case.crews if c.id not in choices.out_of_service])


def with_fixed_switches(case: Case, closed: Mapping[str, bool]) -> Case:
    """Nothing can move these switches. Each is given the normal position that `closed` has."""
    if not closed:
        return case
    rows = [_fixed(s, closed[s.id]) if s.id in closed else s for s in case.switches]
    return case.replace(switches=rows)


# What is worked out from a feeder is cached by its rows' identity, so equal rows must be one.
@lru_cache(1024)
def _fixed(switch: Switch, closed: bool) -> Switch:
    return FixedSwitch(**dict(switch) | {"closed": closed})


def without_units(case: Case, names: Collection[str]) -> Case:
    """Less these sources and batteries."""
    if not any(unit.id in names for unit in case.units):
        return case
    return case.replace(
        sources=[source for source in case.sources if source.id not in names],
        storage=[battery for battery in case.storage if battery.id not in names],
    )


def without_loads(case: Case, buses: Collection[str]) -> Case:
    if not buses:
        return case
    none = {"p_kw": 0, "q_kvar": 0}
    return case.replace(
        buses=[b.model_copy(update=none) if b.id in buses else b for b in case.buses]
    )
