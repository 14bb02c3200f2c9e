"""Where things stand, and how long crews take between them."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from restoration.case.model import Case, Crew
from restoration.case.run import Visit

Point = tuple[float, float]
Place = str | Point  # a depot, switch or line, or the spot where a trip was given up


class Roads:
    def __init__(self, case: Case) -> None:
        self._settings = case.settings
        self._known = {frozenset((t.origin, t.destination)): t.minutes for t in case.travel}
        self._points = {depot.id: (depot.x, depot.y) for depot in case.depots}
        for switch in case.switches:
            self._points[switch.id] = (case.bus[switch.at].x, case.bus[switch.at].y)
        for line in case.lines:
            a, b = case.bus[line.from_bus], case.bus[line.to_bus]
            self._points[line.id] = ((a.x + b.x) / 2, (a.y + b.y) / 2)

    def point(self, place: Place) -> Point:
        return self._points[place] if isinstance(place, str) else place

    def minutes(self, origin: Place, target: str) -> float:
        if isinstance(origin, str) and (pair := frozenset((origin, target))) in self._known:
            return self._known[pair]
        km = math.dist(self.point(origin), self.point(target))
        if km < 1e-6:
            return 0
        return math.ceil(self._settings.setup_minutes + 60 * km / self._settings.speed_kmh - 1e-9)

    def table(self, origins: Sequence[Place], targets: Sequence[str]) -> NDArray[np.float64]:
        """As `minutes`, with a row for each origin."""
        starts, ends = (np.reshape([*map(self.point, p)], (-1, 2)) for p in (origins, targets))
        km = np.hypot(*(starts[:, None] - ends).transpose(2, 0, 1))
        table = np.ceil(self._settings.setup_minutes + 60 * km / self._settings.speed_kmh - 1e-9)
        table[km < 1e-6] = 0
        column = {target: n for n, target in enumerate(targets)}
        for row, origin in enumerate(origins if self._known else ()):
            for pair, minutes in self._known.items():
                if origin in pair and (other := next(iter(pair - {origin}), origin)) in column:
                    table[row, column[str(other)]] = minutes
        return table

    def after(self, origin: Place, visit: Visit) -> Place:
        """Where a crew that set out from `origin` stands once `visit` is over."""
        if visit.action != "divert":
            return visit.target
        trip = self.minutes(origin, visit.target)
        share = min(1, (visit.arrive - visit.depart) / trip) if trip else 1
        (x0, y0), (x1, y1) = self.point(origin), self.point(visit.target)
        return x0 + share * (x1 - x0), y0 + share * (y1 - y0)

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
