"""The pipes of a plant, as bit masks."""

from collections.abc import Sequence

from plantassign.analysis.masks import mask_of, members, union
from plantassign.model.plant import Plant, Unit

Pipe = tuple[int, int]


class Piping:
    """`reaches[u]` are the units to which u has a pipe, and `fed_by[u]` those with a pipe to u."""

    def __init__(self, plant: Plant, units: Sequence[Unit]) -> None:
        self.floor = [unit.floor for unit in units]
        count = len(units)
        if plant.connections is None:
            self.reaches = self.fed_by = [(1 << count) - 1 - (1 << n) for n in range(count)]
            return
        number = {unit.id: n for n, unit in enumerate(units)}
        self.reaches = [
            mask_of(number[to] for to in plant.connections.get(unit.id, ()) if to in number) & ~(1 << n)
            for n, unit in enumerate(units)
        ]
        self.fed_by = [0] * count
        for sender, receivers in enumerate(self.reaches):
            for receiver in members(receivers):
                self.fed_by[receiver] |= 1 << sender

    def downstream(self, units: int) -> int:
        return union(self.reaches[unit] for unit in members(units))

    def upstream(self, units: int) -> int:
        return union(self.fed_by[unit] for unit in members(units))

    def has(self, pipe: Pipe) -> bool:
        return bool(self.reaches[pipe[0]] >> pipe[1] & 1)

    def rise(self, pipe: Pipe) -> int:
        """The floors that a pipe climbs: 0 if it is level or falls."""
        return max(0, self.floor[pipe[1]] - self.floor[pipe[0]])
