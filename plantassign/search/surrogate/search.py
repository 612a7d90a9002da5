"""Chooses each design to ask a slow simulator about (Thompson sampling).

For each call it samples one simulator that fits the answers so far, and searches it for the best design not yet
asked about. Where the answers leave doubt, the samples differ, and that is all the exploring it needs.
"""

import math
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from random import Random

from plantassign.analysis.problem import Problem
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.modes import Layout
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.exact.proof import Proof
from plantassign.search.exact.solvers import quicker_restriction
from plantassign.search.local.enumerate import every_design
from plantassign.search.local.moves import Neighbourhood
from plantassign.search.local.start import Starts
from plantassign.search.local.walk import Walk
from plantassign.search.remote import RemoteEvaluator
from plantassign.search.stopping import OutOfWork, work_limit
from plantassign.search.surrogate.solving import better_designs
from plantassign.search.surrogate.model import Surrogate
from plantassign.simulation.protocol import Fault

# Questions that are open at once. It is the same for up to this many workers, and so is the answer.
IN_FLIGHT = 8
_WALK_STEPS = 6
_LEADERS = 12
_OPTIMISM = 0.1, 0.6
_RANDOM_TRIES = 10
# The work that the exact search may do on the shortcut itself, and on each sample, in polls.
_FIRST_POLLS = 4000
_SOLVE_EVERY = 2
# One call in so many goes to the likeliest best design. These settle ties, and show how well the model predicts.
_PLAIN_EVERY = 5
# Guidance is full while predictions miss by less than the first, and least from the second.
_GOOD_MISS, _BAD_MISS = 0.1, 0.35
_LEAST_TRUST = 0.25


def surrogate_search(evaluator: RemoteEvaluator, rng: Random, start: Flowsheet | None) -> bool:
    """Spends the evaluator's budget. True if every valid design was asked about."""
    return SurrogateSearch(evaluator, rng).run(start)


def _lean(scored: Scored, enough: float) -> float:
    """A fitted model cannot tell a tie from a difference of a few parts in a thousand."""
    return (
        math.log(min(scored.throughput, enough))
        - 0.003 * scored.flowsheet.units
        - 0.0003 * scored.flowsheet.floors
    )


class SurrogateSearch:
    def __init__(self, evaluator: RemoteEvaluator, rng: Random) -> None:
        self._evaluator, self._rng, self._problem = evaluator, rng, evaluator.problem
        self._surrogate = Surrogate(evaluator.problem, evaluator.poll)
        self._starts = Starts(evaluator.problem, evaluator.poll)
        self._leaders: list[Scored] = []
        self._promising: deque[Layout] = deque(maxlen=_LEADERS)
        self._predicted: dict[Layout, float] = {}
        self._misses: deque[float] = deque(maxlen=7)
        self._unlisted = every_design(evaluator.rules, evaluator.poll)
        self._turns = 0

    @property
    def trust(self) -> float:
        """The share of calls that the model chooses. The rest go to plain moves from the best designs."""
        if len(self._misses) < 3:
            return 1.0
        miss = sorted(self._misses)[len(self._misses) // 2]
        return max(_LEAST_TRUST, min(1.0, (_BAD_MISS - miss) / (_BAD_MISS - _GOOD_MISS)))

    def run(self, start: Flowsheet | None) -> bool:
        evaluator = self._evaluator
        if start:
            evaluator.submit(start)
            self._promising.append(start.layout)
        while evaluator.asked < evaluator.max_simulations:
            if (flowsheet := self._choose()) is None:
                evaluator.drain()
                return True
            evaluator.submit(flowsheet)
            if len(evaluator.pending) >= max(IN_FLIGHT, evaluator.service.workers):
                self._learn(*evaluator.collect())
        evaluator.drain()
        with suppress(OutOfWork):
            designs = every_design(evaluator.rules, work_limit(200 * evaluator.asked))
            return not any(evaluator.is_new(design.layout) for design in designs)
        return False

    def _learn(self, flowsheet: Flowsheet, scored: Scored | None) -> None:
        predicted = self._predicted.pop(flowsheet.layout, None)
        if scored is None:
            # A crash may be chance, but it may also follow from one unit.
            is_fault = isinstance(self._evaluator.verdicts[flowsheet.layout], Fault)
            self._surrogate.learn_refusal(flowsheet, 0.5 if is_fault else 1.0)
            return
        self._surrogate.learn(scored)
        if predicted:
            self._misses.append(abs(math.log(scored.throughput / predicted)))
        self._leaders = sorted([scored, *self._leaders], key=self._evaluator.objective.key)[:_LEADERS]

    def _choose(self) -> Flowsheet | None:
        self._evaluator.poll()
        guided = True
        return (
            (self._by_model() if guided else None)
            or self._first_new(self._nearby())
            or self._first_new(self._random_designs())
            or self._first_new(self._unlisted)
        )

    def _first_new(self, designs: Iterator[Flowsheet]) -> Flowsheet | None:
        return next((design for design in designs if self._evaluator.is_new(design.layout)), None)

    def _random_designs(self) -> Iterator[Flowsheet]:
        wired = (self._evaluator.rules.wire(self._starts.draw(self._rng)) for _ in range(_RANDOM_TRIES))
        return (design for design in wired if isinstance(design, Flowsheet))

    def _nearby(self) -> Iterator[Flowsheet]:
        for leader in self._leaders:
            around = Neighbourhood(self._evaluator.rules, leader.flowsheet.layout)
            moves = [
                (design for _, design in around.valid(self._rng)),
                around.exchanges(self._rng, self._problem.blocks),
            ]
            yield from chain(*self._rng.sample(moves, 2))

    def _by_model(self) -> Flowsheet | None:
        turn = self._turns = self._turns + 1
        plain, objective = turn % _PLAIN_EVERY == 1, self._evaluator.objective
        if plain or turn % 2:
            self._surrogate.update()
        sample = self._surrogate.sample(self._rng, 0.0 if plain else self._rng.uniform(*_OPTIMISM))
        stand_in = Evaluator(sample.problem, sample, self._evaluator.clock, objective=objective)
        known = [*(leader.flowsheet.layout for leader in self._leaders), *self._promising]
        if turn == 1:
            known += self._shortcut_designs()
        for layout in known:
            stand_in.score_layout(layout)
        if turn > 1 and turn % _SOLVE_EVERY == 0:
            for layout in better_designs(sample, stand_in.best, objective, self._rng, self._evaluator.poll):
                stand_in.score_layout(layout)
        if stand_in.best is None:
            stand_in.score_layout(self._starts.draw(self._rng))
        if stand_in.best:
            Walk(stand_in, self._rng).run(stand_in.best, _WALK_STEPS, 2 * _WALK_STEPS, thrifty=plain)
        new = [
            scored for layout, scored in stand_in.answers.items() if scored and self._evaluator.is_new(layout)
        ]
        new.sort(key=(lambda s: -_lean(s, objective.enough)) if plain and turn > 1 else objective.key)
        for scored in new:
            if isinstance(flowsheet := self._evaluator.rules.wire(scored.flowsheet.layout), Flowsheet):
                self._promising.append(flowsheet.layout)
                if plain:
                    self._predicted[flowsheet.layout] = scored.throughput
                return flowsheet
        return None

    def _shortcut_designs(self) -> list[Layout]:
        """The shortcut's own best design and those met on the way, as far as limited work finds them."""
        objective = self._evaluator.objective
        shortcut = Evaluator(quicker_restriction(self._problem) or self._problem, objective=objective)
        shortcut.checks += [self._evaluator.poll, work_limit(_FIRST_POLLS + len(self._problem.blocks))]
        with suppress(OutOfWork):
            Proof(shortcut, objective=objective).run()
        return list(shortcut.answers)
