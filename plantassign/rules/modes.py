"""The ways in which a block's units can work together, and a design as one such choice for each block."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from plantassign.analysis.blocks import Block
from plantassign.analysis.masks import mask_of


@dataclass(frozen=True, eq=False)
class Mode:
    """`multiplies` is the figure of an `Arrangement` that grows with the number of units."""

    name: str
    fewest: int
    multiplies: Literal["width", "stages", "turns"] | None = None
    limit: str = ""  # the attribute of a block, and key of a recipe, that caps the number of units

    def most(self, block: Block) -> int:
        """The most units that the block may have in this mode. It is below `fewest` if the mode is closed to it."""
        if block.store != (self is STORED):
            return -1
        return int(getattr(block, self.limit)) if self.limit else self.fewest

    @property
    def is_ordered(self) -> bool:
        return self.multiplies in ("stages", "turns")

    def __reduce__(self) -> str:
        """Modes are compared by identity, so another process must get its own and not a copy."""
        return self.name.upper()


SINGLE = Mode("single", 1)
PARALLEL = Mode("parallel", 2, "width", "max_parallel")
SERIES = Mode("series", 2, "stages", "max_series")
STAGGERED = Mode("staggered", 2, "turns", "max_staggered")
STORED = Mode("stored", 0)
MODES = {mode.name: mode for mode in (SINGLE, PARALLEL, SERIES, STAGGERED, STORED)}


class Arrangement(NamedTuple):
    """A mode with a number of units, but not yet which."""

    mode: Mode
    size: int
    width: int = 1  # units that share one batch at the same time, which multiplies their capacity
    stages: int = 1  # steps that the batch passes one after another
    turns: int = 1  # units that take batches in turn, so that each may be held for this many cycles

    @property
    def step_size(self) -> int:
        """The number of units in each step."""
        return self.size // self.stages


@lru_cache(maxsize=1024)
def arrange(mode: Mode, size: int) -> Arrangement:
    return Arrangement(mode, size, **({mode.multiplies: size} if mode.multiplies else {}))


def arrangements(block: Block, available: int) -> Iterator[Arrangement]:
    """Every arrangement that is open to the block with so many units to choose from."""
    for mode in MODES.values():
        for size in range(mode.fewest, min(mode.most(block), available) + 1):
            yield arrange(mode, size)


class Group(NamedTuple):
    """The units of one step. If they are staggered, `rota` has them in the order of their turns."""

    mask: int
    rota: tuple[int, ...] = ()

    def of_batch(self, number: int) -> int:
        """The units that this batch uses."""
        return 1 << self.rota[number % len(self.rota)] if self.rota else self.mask


@dataclass(frozen=True, eq=False, slots=True)
class Choice:
    """What a design gives one block. Make it with `choose`."""

    arrangement: Arrangement
    units: tuple[int, ...]
    mask: int
    groups: tuple[Group, ...]  # one for each step
    _hash: int

    @property
    def mode(self) -> Mode:
        return self.arrangement.mode

    def group(self, stage: int) -> Group:
        """A network may give a block more steps than its choice has. The spare ones repeat the last."""
        return self.groups[stage] if stage < len(self.groups) else self.groups[-1]

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Choice) and self.units == other.units and self.mode is other.mode


# A design as the searches hold it: a choice for each block.
Layout = tuple[Choice, ...]


def choose(mode: Mode, units: Iterable[int]) -> Choice:
    """One unit is `single` whatever the mode, so that taking a unit away always leaves a valid choice."""
    units = tuple(units if mode.is_ordered else sorted(units))
    return _choice(SINGLE if len(units) == 1 else mode, units)


@lru_cache(maxsize=1 << 16)
def _choice(mode: Mode, units: tuple[int, ...]) -> Choice:
    arrangement, mask = arrange(mode, len(units)), mask_of(units)
    if arrangement.stages > 1:
        groups = tuple(Group(1 << unit) for unit in units)
    else:
        groups = (Group(mask, units if arrangement.turns > 1 else ()),)
    return Choice(arrangement, units, mask, groups, hash((arrangement[1:], units)))
