"""Random valid designs to start from, found by backtracking so that even a lone one is found."""

from collections.abc import Callable
from random import Random

from plantassign.rules.flowsheet import Flowsheet, Layout, Rules
from plantassign.analysis.problem import Problem
from plantassign.search.exact.paths import OutOfEffort
from plantassign.search.exact.probe import Prober
from plantassign.search.moves import Neighbourhood


class NoDesign(Exception):
    """It is proven that no design keeps the model's rules."""


class Starts:
    def __init__(self, problem: Problem, poll: Callable[[], None]) -> None:
        self._prober = Prober(problem, poll)
        self._allowed = problem.superstructure.units
        sizes = self._prober.sizes(self._allowed, loads=False)
        # One unit for each block where that is possible, and any mode where it is not.
        self._open: list[tuple[int | None, list[float]]] = [(1, list(sizes)), (None, list(sizes))]
        self._effort = 20 * len(problem.blocks)

    def draw(self, rng: Random) -> Layout:
        """Raises `NoDesign` if there is none."""
        while any(sizes for _, sizes in self._open):
            for widest, sizes in self._open:
                for x in rng.sample(sizes, len(sizes)):
                    try:
                        if layout := self._try(x, widest, rng):
                            return layout
                        sizes.remove(x)
                    except OutOfEffort:
                        continue
            self._effort *= 3
        raise NoDesign

    def _try(self, x: float, widest: int | None, rng: Random) -> Layout | None:
        relaxation = self._prober.relax(self._allowed, x, x, 0.0, rng.random() < 0.5, widest)
        return relaxation.paths(rng).find(effort=self._effort) if relaxation else None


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
