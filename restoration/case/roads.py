"""Where things stand, and how long it takes to drive between them. Every trip is timed here."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration.case.model import Case, Crew
from restoration.case.timeline import Visit

Point = tuple[float, float]
SAME_PLACE_KM = 1e-6


class Roadside(NamedTuple):
    """The spot where a trip was given up."""

    point: Point
    # Places in the `travel` table, each with the minutes of driving between it and this spot.
    landmarks: tuple[tuple[str, float], ...] = ()


Place = str | Roadside  # a string names a depot, a switch or a line


class Roads:
    """A trip takes what the case's `travel` table says, or else follows the straight line."""

    def __init__(self, case: Case) -> None:
        self._settings = case.settings
        self._listed: dict[str, dict[str, float]] = defaultdict(dict)
        for trip in case.travel:
            self._listed[trip.origin][trip.destination] = trip.minutes
            self._listed[trip.destination][trip.origin] = trip.minutes
        self._points = {depot.id: (depot.x, depot.y) for depot in case.depots}
        for switch in case.switches:
            self._points[switch.id] = (case.bus[switch.at].x, case.bus[switch.at].y)
        for line in case.lines:
            a, b = case.bus[line.from_bus], case.bus[line.to_bus]
            self._points[line.id] = ((a.x + b.x) / 2, (a.y + b.y) / 2)

    def point(self, place: Place) -> Point:
        return self._points[place] if isinstance(place, str) else place.point

    def driving_minutes(self, km: Any) -> Any:
        """For a distance or an array of them. It is the whole trip for a team of assessors."""
        return 60 * km / self._settings.speed_kmh

    def crew_minutes(self, km: Any) -> Any:
        """The same for a crew, which also has to pack up and set up, in whole minutes."""
        minutes = self._settings.setup_minutes + self.driving_minutes(km)
        return np.ceil(minutes - 1e-9) * (km >= SAME_PLACE_KM)

    def minutes(self, origin: Place, target: str) -> float:
        """A crew's trip. Turning round on the way never beats a time in the `travel` table."""
        straight = int(self.crew_minutes(math.dist(self.point(origin), self.point(target))))
        if isinstance(origin, str):
            return self._listed.get(origin, {}).get(target, straight)
        listed = (self._listed[name].get(target, 0) - away for name, away in origin.landmarks)
        return max([straight, *listed])

    def listed_from(self, origin: Place) -> set[str]:
        """The places to which the `travel` table has a say in the trip."""
        names = [origin] if isinstance(origin, str) else [name for name, _ in origin.landmarks]
        return {target for name in names for target in self._listed.get(name, ())}

    def after(self, origin: Place, visit: Visit) -> Place:
        """Where a crew that set out from `origin` stands once `visit` is over."""
        if visit.action != "divert":
            return visit.target
        trip = self.minutes(origin, visit.target)
        driven = min(trip, visit.arrive - visit.depart)
        if visit.abandoned:  # it was there, however quickly it drove
            driven = trip
        share = driven / trip if trip else 1
        (x0, y0), (x1, y1) = self.point(origin), self.point(visit.target)
        behind = ((origin, 0.0),) if isinstance(origin, str) else origin.landmarks
        landmarks = [*((name, away + driven) for name, away in behind)]
        landmarks.append((visit.target, trip - driven))
        return Roadside(
            (x0 + share * (x1 - x0), y0 + share * (y1 - y0)),
            tuple(each for each in landmarks if each[0] in self._listed),
        )

    def legs(self, crew: Crew, visits: Iterable[Visit]) -> list[tuple[Place, Visit, Place]]:
        """The crew's own visits in order, each between where it sets out and where it ends."""
        legs = []
        here: Place = crew.depot
        own = (visit for visit in visits if visit.crew == crew.id)
        for visit in sorted(own, key=lambda visit: (visit.depart, visit.end)):
            there = self.after(here, visit)
            legs.append((here, visit, there))
            here = there
        return legs

    def route_end(self, crew: Crew, visits: Iterable[Visit], now: float = 0) -> tuple[float, Place]:
        """When the crew is free after these visits, but not before `now`, and where."""
        if not (legs := self.legs(crew, visits)):
            return now, crew.depot
        _, last, place = legs[-1]
        return max(now, last.end), place


class TripTimes:
    """`Roads.minutes` for whole arrays of trips. Places go by their position in `places`."""

    def __init__(
        self, roads: Roads, places: Sequence[Place], under_way: Mapping[tuple[int, str], float] = {}
    ) -> None:
        """`under_way` has the minutes that are left of trips that crews have begun."""
        self._roads, self._count = roads, len(places)
        self._points = np.array([complex(*roads.point(place)) for place in places])
        number = {place: n for n, place in enumerate(places)}
        known = {
            (n, target): roads.minutes(origin, target)
            for n, origin in enumerate(places)
            for target in roads.listed_from(origin) & number.keys()
        } | {trip: minutes for trip, minutes in under_way.items() if trip[1] in number}
        by_key = sorted((n * self._count + number[to], left) for (n, to), left in known.items())
        self._keys = np.array([key for key, _ in by_key], np.int64)
        self._known = np.array([minutes for _, minutes in by_key], float)

    def between(self, origins: Any, targets: Any) -> NDArray[np.float64]:
        """The two arrays are broadcast. A target that `places` has twice must be the later one."""
        straight = self._roads.crew_minutes(abs(self._points[origins] - self._points[targets]))
        return self._known_or(straight, origins, targets)

    def after_turning(
        self, origins: Any, headings: Any, driven: Any, whole: Any, targets: Any
    ) -> NDArray[np.float64]:
        """The same for crews that turn after `driven` minutes of the `whole` trip to a heading."""
        start, end = self._points[origins], self._points[headings]
        spot = start + (end - start) * driven / np.maximum(whole, 1e-9)
        minutes = self._roads.crew_minutes(abs(spot - self._points[targets]))
        for landmarks, away in ((origins, driven), (headings, whole - driven)):
            minutes = np.maximum(minutes, self._known_or(0, landmarks, targets) - away)
        return minutes

    def _known_or(self, otherwise: Any, origins: Any, targets: Any) -> Any:
        if not len(self._keys):
            return otherwise
        keys = origins * self._count + targets
        at = self._keys.searchsorted(keys).clip(max=len(self._keys) - 1)
        return np.where(self._keys[at] == keys, self._known[at], otherwise)
