"""The interface of the part that takes the time. `interpreted` implements it in Python, and `compiled` in C++."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from plantassign.analysis.blocks import Block
from plantassign.rules.modes import Choice, Layout, Mode
from plantassign.search.exact.query import Poll, Prediction, Query
from plantassign.search.exact.tree.scarcity import Needs

# Some blocks by their index, each with the choice that it must keep, or None if it is free. They are a run of the main
# line with all its branches.
RecipePart = Mapping[int, Choice | None]


class Placement(NamedTuple):
    """One step of a design that was found."""

    block: Block
    mode: Mode
    stage: int
    units: int


class Steering(NamedTuple):
    order: Sequence[int]  # in which units are tried
    twins: Sequence[int]  # for each unit, the earlier ones that could stand in for it
    scarce: int  # the units that are exclusive from the start
    core: int  # the scarcest, if they are few enough for a subset sweep


class TreeSearch(Protocol):
    """The depth-first search for one query from one end."""

    @property
    def visits(self) -> float:
        """The effort so far."""

    @property
    def stored(self) -> int:
        """Its memory, in nodes."""

    @property
    def usable(self) -> Mapping[int, int]:
        """Once a subset sweep has run: for each block, the units that any design has there."""

    def find(self, max_cost: int, effort: float, poll: Poll) -> list[Placement] | None:
        """The first design that costs at most `max_cost`, or None if there is none. Raises `OutOfEffort`."""


class Relaxation(Protocol):
    """The options and the completion bounds for one query from one end."""

    @property
    def needs(self) -> Needs | None:
        """None if the counts rule out any design."""

    def search(self, steering: Steering) -> TreeSearch: ...


class Engine(Protocol):
    def relax(self, query: Query, backward: bool, poll: Poll) -> Relaxation: ...

    def cheapest(
        self, query: Query, backward: bool, part: RecipePart, prices: Sequence[int], effort: int
    ) -> list[Placement] | None:
        """Cheap steps for a part of the recipe, or None if none are found. Other blocks may use the same units."""

    def replay(self, layout: Layout, x: float, backward: bool) -> Prediction | None:
        """A design's figures by the engine's own arithmetic, or None if it does not fit at x."""
