"""Random valid designs to start from, found by the exact method's solver so that even a lone one is found."""

from contextlib import suppress
from random import Random

from plantassign.analysis.problem import Problem
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.modes import Layout
from plantassign.rules.wiring import Rules
from plantassign.search.exact.query import OutOfEffort, Poll, Query
from plantassign.search.exact.sizes import possible_sizes
from plantassign.search.exact.solvers import quicker_restriction, solver_for
from plantassign.search.local.moves import Neighbourhood


class NoDesign(Exception):
    """It is proven that no design keeps the model's rules."""


class Starts:
    def __init__(self, problem: Problem, poll: Poll) -> None:
        self._solver = solver_for(problem, poll)
        self._allowed = tuple(problem.superstructure.units)
        sizes = possible_sizes(problem, self._allowed, loads=False)
        # One unit for each block where that is possible, and any mode where it is not.
        self._open: list[tuple[int | None, list[float]]] = [(1, list(sizes)), (None, list(sizes))]
        self._effort = 20 * len(problem.blocks)
        restricted = quicker_restriction(problem)
        self._quicker = Starts(restricted, poll) if restricted else None

    def draw(self, rng: Random) -> Layout:
        """Raises `NoDesign` if there is none."""
        if self._quicker:
            with suppress(NoDesign):
                return self._quicker.draw(rng)
        while any(sizes for _, sizes in self._open):
            for widest, sizes in self._open:
                for x in rng.sample(sizes, len(sizes)):
                    with suppress(OutOfEffort):
                        search = self._solver.open(Query(self._allowed, x, x, 0.0, widest), rng)
                        if layout := search.find(effort=self._effort):
                            return layout
                        sizes.remove(x)
            self._effort *= 3
        raise NoDesign


def sample_designs(problem: Problem) -> list[Flowsheet]:
    """A few valid designs that differ, some with more than one unit in a block. None if there is no design."""
    rules, starts, rng = Rules(problem), Starts(problem, lambda: None), Random(0)
    try:
        layouts = [starts.draw(rng) for _ in range(2)]
    except NoDesign:
        return []
    layouts += [
        move.on(layouts[0]) for move, _ in Neighbourhood(rules, layouts[0]).valid(rng) if not move.removed
    ][:2]
    return [wired for layout in dict.fromkeys(layouts) if isinstance(wired := rules.wire(layout), Flowsheet)]
