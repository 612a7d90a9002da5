"""How the simulator is thought to differ from the shortcut, learnt from its answers.

All effects are on logarithms, so they multiply: the time for which a unit is held, the volume of it that can be
used, and whatever of the throughput those two leave unexplained.
"""

import math
from collections import Counter
from random import Random

import numpy as np

from plantassign.analysis.fit import fills
from plantassign.analysis.masks import members, union
from plantassign.analysis.problem import Problem
from plantassign.rules.flowsheet import Flowsheet
from plantassign.search.evaluator import Scored
from plantassign.search.surrogate.features import Features, traits
from plantassign.search.surrogate.guess import Guess
from plantassign.search.surrogate.regression import Effects, Feature, Observation, Regression
from plantassign.simulation.shortcut import held_hours

# Sizes that differ by less than this are the same, rounded.
_SAME = 1e-4
# The typical miss from which times and volumes are taken not to tell the whole story.
_UNEXPLAINED = 0.03
_TIME_SPREADS = {
    "all": 0.15,
    "unit": 0.15,
    "kind": 0.05,
    "block": 0.08,
    "task": 0.08,
    "beside": 0.05,
    "mode": 0.03,
    "size": 0.1,
}
_ROOM_SPREADS = {"all": 0.1, "unit": 0.15, "block": 0.05, "task": 0.03}
_REST_SPREADS = {"all": 0.1, "model": 0.1, "count": 0.01, "unit": 0.02, "task": 0.02, "mode": 0.02}


class Beliefs:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._features = problem, Features(problem)
        self._time, self._room = Regression(_TIME_SPREADS), Regression(_ROOM_SPREADS)
        self._room_differs = False
        self._answers: list[Scored] = []
        self._rest = Regression(_REST_SPREADS)
        self._seen: set[object] = set()
        self._proven: set[Feature] = set()
        self._refused: list[tuple[set[Feature], float]] = []

    def learn(self, scored: Scored) -> None:
        x = scored.performance.batch_size_kg / self._problem.recipe.batch_size
        self._answers.append(scored)
        self._proven |= traits(scored.flowsheet)
        self._learn_room(scored.flowsheet, x)
        self._learn_times(scored, min(x, 2 * scored.flowsheet.most_x))

    def _learn_times(self, scored: Scored, x: float) -> None:
        flowsheet, performance = scored.flowsheet, scored.performance
        held = held_hours(flowsheet, self._features.shortcut.holds(flowsheet), x)
        size: dict[Feature, float] = {("size",): math.log(x / self._features.usual_x(x))}
        silent, longest = [], 0.0
        for unit, run in self._features.runs(flowsheet).items():
            row = math.log(max(held[unit], 1e-9)), self._features.of_run(unit, run) | size
            hours = performance.held_h.get(self._problem.unit_ids[unit], 0.0)
            longest = max(longest, hours)
            if hours <= 0:
                silent.append(row)
            # The same answer about the same run says nothing new, and would only breed false confidence.
            elif (seen := (unit, run, round(hours, 3))) not in self._seen:
                self._seen.add(seen)
                self._time.add(Observation([row], math.log(hours)))
        if silent:
            explained = longest >= performance.cycle_time_h * (1 - _SAME)
            self._time.add(Observation(silent, math.log(performance.cycle_time_h), explained))

    def learn_refusal(self, flowsheet: Flowsheet, certainty: float) -> None:
        self._refused.append((traits(flowsheet), certainty))

    def _learn_room(self, flowsheet: Flowsheet, x: float) -> None:
        """The batch fills the unit with the least room, unless it is a whole number of loads."""
        in_loads = any(
            abs(x / load - round(x / load)) < _SAME * x / load for load in flowsheet.one_load.values()
        )
        fills_one = abs(x / flowsheet.most_x - 1) < _SAME
        self._room_differs |= not (fills_one or (in_loads and x < flowsheet.most_x))
        rows = [
            (
                -math.log(fills(block, choice[0].bit_count(), self._problem.volume[unit])),
                self._features.of_room(block.index, unit),
            )
            for block, choice in zip(self._problem.blocks, flowsheet.layout, strict=True)
            if not block.loads
            for unit in members(union(choice))
        ]
        self._room.add(Observation(rows, -math.log(x), in_loads and not fills_one))

    def guess(self, rng: Random, boldness: float, doubt: float) -> Guess:
        """One simulator that would have given the answers so far. At a boldness of 0, the likeliest.

        The form of these beliefs may itself be wrong, which no fit can show. `doubt` allows for that.
        """
        generator = np.random.default_rng(rng.getrandbits(64))
        time = self._time.draw(generator, boldness)
        room = self._room.draw(generator, boldness) if self._room_differs else None
        rest = self._unexplained(Guess(self._features, time, room, rng), generator, boldness)
        for effects in filter(None, (time, room)):
            effects.shake(("unit", "task", "mode"), doubt)
        return Guess(
            self._features, time, room, rng, rest, self._suspects(rng), boldness * self._time.noise / 2
        )

    def _unexplained(self, guess: Guess, generator: np.random.Generator, boldness: float) -> Effects | None:
        """None while times and volumes explain the answers, so that designs which tie stay tied."""
        recent = self._answers[-150:]
        probe = recent[-12:]
        misses = [
            math.log(scored.throughput / guess.explained(scored.flowsheet).throughput_kg_per_h)
            for scored in probe
        ]
        if len(probe) < 12 or sorted(map(abs, misses))[len(misses) // 2] < _UNEXPLAINED:
            return None
        rest = Regression(_REST_SPREADS)
        rest.spreads, rest.noise = self._rest.spreads, self._rest.noise
        for scored in recent:
            predicted = guess.explained(scored.flowsheet).throughput_kg_per_h
            row = math.log(predicted), self._features.of_design(scored.flowsheet, predicted)
            rest.add(Observation([row], math.log(scored.throughput)))
        self._rest = rest
        return rest.draw(generator, boldness)

    def _suspects(self, rng: Random) -> set[Feature]:
        """For each refused design, one trait to blame: never seen to work, and the more often refused the likelier."""
        doubtful = [(sorted(own - self._proven), certainty) for own, certainty in self._refused]
        counts = Counter(trait for own, _ in doubtful for trait in own)
        blamed: set[Feature] = set()
        for own, certainty in rng.sample(doubtful, len(doubtful)):
            if own and blamed.isdisjoint(own) and rng.random() < certainty:
                blamed.update(rng.choices(own, [counts[trait] ** 3 for trait in own]))
        return blamed
