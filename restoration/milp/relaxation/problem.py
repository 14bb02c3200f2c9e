"""What the relaxation is told of one re-plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from restoration.network.arrays import Floats
from restoration.network.zone_graph import Part, ZoneGraph
from restoration.powerflow.conditions import Conditions


class Site(NamedTuple):
    """A fault to repair, or a manual switch that crews may visit any number of times."""

    repair: bool
    where: int  # a repair's zone, or the switch


class PartLimits(Protocol):
    """Upper limits on the weighted kW that a part of the network can serve."""

    def rough(self, part: Part) -> float:
        """From connectivity and the sources' size."""

    def close(self, part: Part) -> float:
        """From the power flow too. It may take a solve."""


@dataclass(frozen=True)
class Window:
    """One step, or in a large storm a few, as it stands whatever the crews do."""

    minute: int  # a job that has ended by then counts
    hours: float
    conditions: Conditions
    limits: PartLimits
    unsafe: int  # zones that no site's repair can make safe
    shut: int  # switches that stand closed, unless a crew moves them
    free: int  # switches that move with no crew


@dataclass(frozen=True)
class RelaxedProblem:
    """The sites, the least time that crews need for them, and the steps to be served."""

    grid: ZoneGraph
    sites: Sequence[Site]
    first_end: Floats  # by crew and site: the minute at which it ends, as that crew's first job
    next_minutes: Floats  # by two sites: from the end of the one's job to the end of the other's
    windows: Sequence[Window]
