"""Chooses each design to ask a slow simulator about (optimistic Thompson sampling).

For each call it samples one simulator that fits the answers so far, and is quick wherever they leave doubt. It asks
about that sample's best new design. The answer is then either a better design, or removes some of the doubt.
"""

import math
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from random import Random

from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.modes import Layout
from plantassign.rules.objective import ANY_COST
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.local.enumerate import every_design
from plantassign.search.local.start import Starts
from plantassign.search.local.walk import Walk
from plantassign.search.remote import RemoteEvaluator
from plantassign.search.stopping import OutOfWork, work_limit
from plantassign.search.surrogate.model import Sample, Surrogate
from plantassign.search.surrogate.solving import better_designs, shortcut_designs
from plantassign.simulation.protocol import Fault

# Questions that are open at once. It is the same for up to this many workers, and so is the answer.
IN_FLIGHT = 8
# A sample's times are up to e to the power of this shorter than the recipe's, where no answer says otherwise.
_OPTIMISM = 0.1, 0.6
# One call in so many goes to the likeliest best design, with no optimism. These calls settle units and floors.
_PLAIN_EVERY = 5
# The designs that each sample's search starts from: so many of the best answered, and of the latest asked.
_KEPT = 12
# The share of the throughput that an optimistic call gives up, to try a unit in a block where it has never been.
_NOVELTY = 0.02
_WALK_STEPS = 5
_RANDOM_TRIES = 10


def surrogate_search(evaluator: RemoteEvaluator, rng: Random, start: Flowsheet | None) -> bool:
    """Spends the evaluator's budget. True if every valid design was asked about."""
    return SurrogateSearch(evaluator, rng).run(start)


class SurrogateSearch:
    def __init__(self, evaluator: RemoteEvaluator, rng: Random) -> None:
        self._evaluator, self._rng, self._objective = evaluator, rng, evaluator.objective
        self._surrogate = Surrogate(evaluator.problem, evaluator.poll)
        self._starts = Starts(evaluator.problem, evaluator.poll)
        self._unlisted = every_design(evaluator.rules, evaluator.poll)
        self._leaders: list[Scored] = []
        self._tries: Counter[tuple[int, int, str]] = Counter()
        self._latest: deque[Layout] = deque(maxlen=_KEPT)

    def run(self, start: Flowsheet | None) -> bool:
        evaluator, turn = self._evaluator, 0
        if start:
            self._ask(start)
        while evaluator.asked < evaluator.max_simulations:
            evaluator.poll()
            if (flowsheet := self._first_new(chain(self._proposals(turn), self._any_designs()))) is None:
                evaluator.drain()
                return True
            self._ask(flowsheet)
            turn += 1
        evaluator.drain()
        with suppress(OutOfWork):
            designs = every_design(evaluator.rules, work_limit(200 * evaluator.asked))
            return not any(evaluator.is_new(design.layout) for design in designs)
        return False

    def _ask(self, flowsheet: Flowsheet) -> None:
        self._evaluator.submit(flowsheet)
        self._latest.append(flowsheet.layout)
        self._tries.update(_places(flowsheet.layout))
        if len(self._evaluator.pending) >= max(IN_FLIGHT, self._evaluator.service.workers):
            self._learn(*self._evaluator.collect())

    def _learn(self, flowsheet: Flowsheet, scored: Scored | None) -> None:
        if scored is None:
            # A crash may be chance, but it may also follow from one unit.
            is_fault = isinstance(self._evaluator.verdicts[flowsheet.layout], Fault)
            self._surrogate.learn_refusal(flowsheet, 0.5 if is_fault else 1.0)
            return
        self._surrogate.learn(scored)
        # Designs that tie are mostly variations of one, so only the best of them is kept.
        distinct: dict[float, Scored] = {}
        for each in sorted([scored, *self._leaders], key=self._objective.key):
            distinct.setdefault(round(math.log(each.throughput), 3), each)
        self._leaders = list(distinct.values())[:_KEPT]

    def _first_new(self, layouts: Iterable[Layout]) -> Flowsheet | None:
        wired = map(self._evaluator.rules.wire, filter(self._evaluator.is_new, layouts))
        return next((each for each in wired if isinstance(each, Flowsheet)), None)

    def _any_designs(self) -> Iterator[Layout]:
        """For when a sample offers nothing new. In the end, these are all the designs that there are."""
        for _ in range(_RANDOM_TRIES):
            yield self._starts.draw(self._rng)
        for flowsheet in self._unlisted:
            yield flowsheet.layout

    def _proposals(self, turn: int) -> list[Layout]:
        """The designs met in a search of one sample, best first."""
        known = [*(leader.flowsheet.layout for leader in self._leaders), *self._latest]
        if turn == 0:
            known += shortcut_designs(self._evaluator.problem, self._objective, self._evaluator.poll)
        # Fitting and solving are the costly parts, so they take turns.
        is_plain, is_solved = turn % _PLAIN_EVERY == 0, turn % 2 == 1
        if is_plain or not is_solved:
            self._surrogate.update()
        sample = self._surrogate.sample(self._rng, 0.0 if is_plain else self._rng.uniform(*_OPTIMISM))
        found = self._search(sample, known, is_plain, is_solved)
        found.sort(key=self._objective.key if turn == 0 else self._leanest if is_plain else self._most_novel)
        return [scored.flowsheet.layout for scored in found]

    def _search(self, sample: Sample, known: list[Layout], is_plain: bool, is_solved: bool) -> list[Scored]:
        evaluator = Evaluator(sample.problem, sample, objective=self._objective)
        evaluator.checks.append(self._evaluator.poll)
        for layout in known:
            evaluator.score_layout(layout)
        if evaluator.best is None:
            evaluator.score_layout(self._starts.draw(self._rng))
        if is_solved:
            for layout in better_designs(
                sample, evaluator.best, self._objective, self._rng, evaluator.poll, is_plain
            ):
                evaluator.score_layout(layout)
        if evaluator.best:
            Walk(evaluator, self._rng).run(evaluator.best, _WALK_STEPS, 2 * _WALK_STEPS, thrifty=is_plain)
        return list(filter(None, evaluator.answers.values()))

    def _leanest(self, scored: Scored) -> tuple[int, float]:
        """For sorting. A fitted model cannot tell a tie from a difference of a few parts in a thousand."""
        flowsheet = scored.flowsheet
        return self._rank(scored, -0.003 * flowsheet.units - 0.0003 * flowsheet.floors)

    def _most_novel(self, scored: Scored) -> tuple[int, float]:
        """For sorting. Many designs tie with the best so far, and only those with untried parts teach anything."""
        novelty = sum([(1 + self._tries[place]) ** -2.0 for place in _places(scored.flowsheet.layout)])
        return self._rank(scored, _NOVELTY * novelty)

    def _rank(self, scored: Scored, bonus: float) -> tuple[int, float]:
        """Designs that make enough come first, by their cost. `bonus` is added to the logarithm of the throughput."""
        cost = scored.cost if self._objective.is_met(scored.throughput) else ANY_COST
        return cost, -math.log(scored.throughput) - bonus


def _places(layout: Layout) -> list[tuple[int, int, str]]:
    """Each block with each of its units, and its mode."""
    return [(block, unit, choice.mode.name) for block, choice in enumerate(layout) for unit in choice.units]
