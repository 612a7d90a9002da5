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
from plantassign.search.clock import Tired, limited
from plantassign.search.enumerate import every_design
from plantassign.search.exact.proof import Proof
from plantassign.search.guided.beliefs import Beliefs
from plantassign.search.guided.guess import Guess, Slowed
from plantassign.search.judge import Judge, Scored, best_of
from plantassign.search.moves import Neighbourhood
from plantassign.search.remote import RemoteJudge
from plantassign.search.start import Starts
from plantassign.search.walk import ALL_TACTICS, Walk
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
    def __init__(self, judge: RemoteJudge, rng: Random) -> None:
        self._judge, self._rng, self._problem = judge, rng, judge.problem
        self._beliefs = Beliefs(judge.problem)
        self._starts = Starts(judge.problem, judge.poll)
        self._leaders: list[Scored] = []
        self._promising: deque[Flowsheet] = deque(maxlen=_LEADERS)
        self._predicted: dict[Layout, float] = {}
        self._misses: deque[float] = deque(maxlen=7)
        self._unlisted = every_design(judge.rules, judge.poll)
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
        judge = self._judge
        if start:
            judge.submit(start)
            self._promising.append(start)
        while judge.asked < judge.max_simulations and (flowsheet := self._choose()):
            judge.submit(flowsheet)
            if len(judge.pending) >= max(IN_FLIGHT, judge.service.workers):
                self._learn(*judge.collect())
        judge.drain()
        with suppress(Tired):
            designs = every_design(judge.rules, limited(lambda: None, 200 * judge.asked))
            self.tried_all = self.tried_all or not any(judge.is_new(design.layout) for design in designs)

    def _learn(self, flowsheet: Flowsheet, scored: Scored | None) -> None:
        predicted = self._predicted.pop(flowsheet.layout, None)
        if scored is None:
            # A crash may be chance, but it may also follow from one unit.
            is_fault = isinstance(self._judge.verdicts[flowsheet.layout], Fault)
            self._beliefs.learn_refusal(flowsheet, 0.5 if is_fault else 1.0)
            return
        self._beliefs.learn(scored)
        if predicted:
            self._misses.append(abs(math.log(scored.throughput / predicted)))
        gained = not self._leaders or scored.throughput > self._leaders[0].throughput * 1.001
        self._doubt = self._doubt / 2 if gained else min(_MOST_DOUBT, self._doubt + _DOUBT_STEP)
        self._leaders = sorted([scored, *self._leaders], key=lambda leader: -leader.throughput)[:_LEADERS]

    def _choose(self) -> Flowsheet | None:
        self._judge.poll()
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
        return next((design for design in designs if self._judge.is_new(design.layout)), None)

    def _random_designs(self) -> Iterator[Flowsheet]:
        wired = (self._judge.rules.wire(self._starts.draw(self._rng)) for _ in range(_RANDOM_TRIES))
        return (design for design in wired if isinstance(design, Flowsheet))

    def _nearby(self) -> Iterator[Flowsheet]:
        for leader in self._leaders:
            around = Neighbourhood(self._judge.rules, leader.flowsheet.layout)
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
        stand_in = Judge(self._problem, guess, self._judge.clock)
        stand_in.rules = self._judge.rules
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
        new = [scored for layout, scored in stand_in.answers.items() if scored and self._judge.is_new(layout)]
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
        judge = Judge(problem, Slowed(self._judge.shortcut), self._judge.clock)
        judge.poll = limited(self._judge.poll, polls + len(problem.blocks))  # type: ignore[method-assign]
        with suppress(Tired):
            proof = Proof(judge, pools)
            proof.offer(
                best_of(
                    judge.score_regardless(wired)
                    for design in known
                    if isinstance(wired := judge.rules.wire(design.layout), Flowsheet)
                )
            )
            proof.run(warm=bool(self._leaders))
        return list(judge.answers)
