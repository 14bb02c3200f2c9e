"""What a truck should carry for the faults that are still to be found."""

from collections.abc import Mapping

import numpy as np

from restoration.case.model import Case, Crew
from restoration.planning.assessment.damage import SampledDamage
from restoration.planning.jobs import topped_up

# A unit is worth loading, and a truck worth reloading, if its next two repairs use that much more.
WORTH_UNITS = 0.1


class TruckLoads:
    """Each unit is ranked by the chance that two repairs in a row need it, for its size."""

    def __init__(self, case: Case, damage: SampledDamage) -> None:
        self._case, self._size = case, {resource.id: resource.size for resource in case.resources}
        needs = damage.needs.reshape(damage.lines.size, len(self._size))
        self._chances = {
            kind: [float((used > n).mean()) for n in range(used.max(initial=0))]
            for kind, used in zip(self._size, (needs + np.roll(needs, 1, axis=0)).T, strict=True)
        }

    def best(self, crew: Crew, stock: Mapping[str, int]) -> dict[str, int]:
        """`stock` itself, unless another load is worth the change. The case's own load says what
        is usually needed, so two thirds of each material in it stay."""
        own = {kind: crew.stock.get(kind, 0) for kind in self._size}
        load = {kind: units - units // 3 for kind, units in own.items()}
        likely = [
            (chance / (self._size[kind] or 1e-9), kind, n + 1)
            for kind, chances in self._chances.items()
            for n, chance in enumerate(chances)
            if chance >= WORTH_UNITS
        ]
        likely.sort(key=lambda unit: -unit[0])
        load = topped_up(self._case, crew, load, (*(unit[1:] for unit in likely), *own.items()))
        return load if self._used(load) >= self._used(stock) + WORTH_UNITS else dict(stock)

    def _used(self, load: Mapping[str, int]) -> float:
        return sum(sum(chances[: load.get(kind, 0)]) for kind, chances in self._chances.items())
