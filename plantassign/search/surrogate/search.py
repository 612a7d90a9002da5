"""Chooses each design to ask a slow simulator about (Thompson sampling).

For each call it draws one simulator that fits the answers so far, and searches that stand-in for the best design
not yet asked about. Where the answers leave doubt, the draws differ, and that is all the exploring it needs.
"""

import math
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from random import Random

from plantassign.rules.flowsheet import Flowsheet, Layout
from plantassign.search.evaluator import Evaluator, Scored, best_of
from plantassign.search.exact.proof import Proof
from plantassign.search.local.enumerate import every_design
from plantassign.search.local.moves import Neighbourhood
from plantassign.search.local.start import Starts
from plantassign.search.local.walk import ALL_TACTICS, Walk
from plantassign.search.remote import RemoteEvaluator
from plantassign.search.stopping import OutOfWork, limited
from plantassign.search.surrogate.beliefs import Beliefs
from plantassign.search.surrogate.guess import Guess, Slowed
from plantassign.simulation.protocol import Fault

# Questions that are open at once. It is the same for up to this many workers, and so is the answer.
IN_FLIGHT = 8
_WALK_STEPS = 6
_LEADERS = 12
_RANDOM_TRIES = 10
# The work that the exact search may do on the shortcut itself, and on each stand-in, in polls.
_FIRST_POLLS = 4000
_POLLS = 90
# One call in so many goes to the likeliest best design. These settle ties, and show how well the model predicts.
_PLAIN_EVERY = 5
# Each answer that brings no gain adds this much doubt about the fitted effects, up to a limit.
_DOUBT_STEP, _MOST_DOUBT = 0.005, 0.2
# Guidance is full while predictions miss by less than the first, and least from the second.
_GOOD_MISS, _BAD_MISS = 0.1, 0.35
_LEAST_TRUST = 0.25


def _lean(scored: Scored) -> float:
    """A fitted model cannot tell a tie from a difference of a few parts in a thousand."""
    return math.log(scored.throughput) - 0.003 * scored.flowsheet.units - 0.0003 * scored.flowsheet.floors


class GuidedSearch:
    def __init__(self, evaluator: RemoteEvaluator, rng: Random) -> None:
        self._evaluator, self._rng, self._problem = evaluator, rng, evaluator.problem
        self._beliefs = Beliefs(evaluator.problem)
        self._starts = Starts(evaluator.problem, evaluator.poll)
        self._leaders: list[Scored] = []
        self._promising: deque[Flowsheet] = deque(maxlen=_LEADERS)
        self._predicted: dict[Layout, float] = {}
        self._misses: deque[float] = deque(maxlen=7)
        self._unlisted = every_design(evaluator.rules, evaluator.poll)
        self.tried_all = False
        self._doubt, self._turns = 0.0, 0

    @property
    def trust(self) -> float:
        """The share of calls that the model chooses. The rest go to plain moves from the best designs."""
        if len(self._misses) < 3:
            return 1.0
        miss = sorted(self._misses)[len(self._misses) // 2]
        return max(_LEAST_TRUST, min(1.0, (_BAD_MISS - miss) / (_BAD_MISS - _GOOD_MISS)))

    def run(self, start: Flowsheet | None) -> None:
        evaluator = self._evaluator
        if start:
            evaluator.submit(start)
            self._promising.append(start)
        while evaluator.asked < evaluator.max_simulations and (flowsheet := self._choose()):
            evaluator.submit(flowsheet)
            if len(evaluator.pending) >= max(IN_FLIGHT, evaluator.service.workers):
                self._learn(*evaluator.collect())
        evaluator.drain()
        with suppress(OutOfWork):
            designs = every_design(evaluator.rules, limited(lambda: None, 200 * evaluator.asked))
            self.tried_all = self.tried_all or not any(evaluator.is_new(design.layout) for design in designs)

    def _learn(self, flowsheet: Flowsheet, scored: Scored | None) -> None:
        predicted = self._predicted.pop(flowsheet.layout, None)
        if scored is None:
            # A crash may be chance, but it may also follow from one unit.
            is_fault = isinstance(self._evaluator.verdicts[flowsheet.layout], Fault)
            self._beliefs.learn_refusal(flowsheet, 0.5 if is_fault else 1.0)
            return
        self._beliefs.learn(scored)
        if predicted:
            self._misses.append(abs(math.log(scored.throughput / predicted)))
        gained = not self._leaders or scored.throughput > self._leaders[0].throughput * 1.001
        self._doubt = self._doubt / 2 if gained else min(_MOST_DOUBT, self._doubt + _DOUBT_STEP)
        self._leaders = sorted([scored, *self._leaders], key=lambda leader: -leader.throughput)[:_LEADERS]

    def _choose(self) -> Flowsheet | None:
        self._evaluator.poll()
        guided = self._rng.random() < self.trust
        chosen = (
            (self._by_model() if guided else None)
            or self._first_new(self._nearby())
            or self._first_new(self._random_designs())
            or self._first_new(self._unlisted)
        )
        self.tried_all = chosen is None
        return chosen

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
        plain = turn % _PLAIN_EVERY == 1
        guess = self._beliefs.guess(
            self._rng, *((0.0, 0.0) if plain else (1.0, self._doubt * self._rng.random()))
        )
        stand_in = Evaluator(self._problem, guess, self._evaluator.clock)
        stand_in.rules = self._evaluator.rules
        known = [*(leader.flowsheet for leader in self._leaders), *self._promising]
        stand_in.score_all(known)
        # The exact search takes longer on a longer recipe, so it is used less often there.
        if (turn - 1) % math.ceil(len(self._problem.blocks) / 12) == 0:
            for layout in self._solve(guess, known, _POLLS if turn > 1 else _FIRST_POLLS):
                stand_in.score_layout(layout)
        if stand_in.best is None:
            stand_in.score_layout(self._starts.draw(self._rng))
        if stand_in.best:
            Walk(stand_in.rules, stand_in.score, self._rng, ALL_TACTICS).run(
                stand_in.best, _WALK_STEPS, 2 * _WALK_STEPS, thrifty=plain
            )
        new = [
            scored for layout, scored in stand_in.answers.items() if scored and self._evaluator.is_new(layout)
        ]
        chosen = max(new, key=_lean, default=None) if plain and turn > 1 else best_of(new)
        if chosen is None:
            return None
        self._promising.append(chosen.flowsheet)
        if plain:
            self._predicted[chosen.flowsheet.layout] = chosen.throughput
        return chosen.flowsheet

    def _solve(self, guess: Guess, known: list[Flowsheet], polls: int) -> list[Layout]:
        """Designs that the exact search meets on a simpler stand-in. No walk would reach most of them."""
        problem, pools = guess.simplified()
        evaluator = Evaluator(problem, Slowed(self._evaluator.shortcut), self._evaluator.clock)
        evaluator.poll = limited(self._evaluator.poll, polls + len(problem.blocks))  # type: ignore[method-assign]
        with suppress(OutOfWork):
            proof = Proof(evaluator, pools)
            proof.offer(
                best_of(
                    evaluator.score_regardless(wired)
                    for design in known
                    if isinstance(wired := evaluator.rules.wire(design.layout), Flowsheet)
                )
            )
            proof.run(warm=bool(self._leaders))
        return list(evaluator.answers)
