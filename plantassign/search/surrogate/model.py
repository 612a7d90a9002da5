"""The surrogate: the shortcut on a problem whose times and volumes are fitted to a simulator's answers.

It also learns which designs the simulator refuses, and a residual for whatever times and volumes cannot explain.
"""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from random import Random
from statistics import median

from plantassign.analysis.masks import members, union
from plantassign.analysis.problem import Problem
from plantassign.rules.fit import fills
from plantassign.rules.flowsheet import Flowsheet
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.exact.sizes import possible_sizes
from plantassign.search.surrogate.regression import (
    Effects,
    Feature,
    Features,
    Regression,
    Regressor,
    Trust,
    factor,
)
from plantassign.search.surrogate.times import TimeModel
from plantassign.simulation.protocol import Infeasible, Performance
from plantassign.simulation.shortcut import ShortcutSimulator

# Sizes that differ by less than this are the same, rounded.
_SAME = 1e-4
# A residual is fitted once the latest answers are typically missed by this much.
_UNEXPLAINED, _LATEST = 0.05, 12
_MOST_RESIDUALS = 150
_VOLUME_SPREADS = {"all": 0.1, "unit": 0.15, "block": 0.05, "bounds": 0.3}
# A simulator that loses some yield gives less than the recipe's bounds too.
_BOUNDS = factor(1.0, ("all",), ("bounds",))
_RESIDUAL_SPREADS = {"all": 0.1, "shortcut": 0.1, "count": 0.01, "unit": 0.02, "place": 0.02, "mode": 0.02}


def _traits(flowsheet: Flowsheet) -> dict[Feature, float]:
    """Each unit, each block with its mode, and each block with each of its units and that unit's share of it."""
    traits: dict[Feature, float] = {}
    for block, choice in enumerate(flowsheet.layout):
        traits["mode", block, choice.mode.name] = 1.0
        for unit in choice.units:
            traits["unit", unit], traits["place", block, unit] = 1.0, 1 / len(choice.units)
    return traits


def _residual(flowsheet: Flowsheet, throughput: float, usual: float) -> Regressor:
    """The corrected hours for each kg. An effect of 1 on `shortcut` cancels the shortcut's prediction altogether."""
    features = _traits(flowsheet) | {
        ("all",): 1.0,
        ("shortcut",): math.log(throughput / usual),
        ("count", "units"): flowsheet.units - len(flowsheet.layout),
        ("count", "floors"): flowsheet.floors,
    }
    return Regressor(1 / throughput, tuple(features.items()))


@dataclass(frozen=True)
class Sample:
    """One simulator that could have given the answers so far. It takes flowsheets of its own `problem`."""

    problem: Problem
    banned: set[Feature]
    residual: Effects | None
    usual_throughput: float

    @property
    def allowed(self) -> list[int]:
        """For each block, the units that are not banned from it."""
        return [
            union(1 << u for u in members(pool) if self.banned.isdisjoint((("unit", u), ("place", block, u))))
            for block, pool in enumerate(self.problem.superstructure.units)
        ]

    def simulate(self, flowsheet: Flowsheet) -> Performance | Infeasible:
        if self.banned and not self.banned.isdisjoint(_traits(flowsheet)):
            return Infeasible("it is like a design that was refused")
        performance = ShortcutSimulator().simulate(flowsheet)
        if self.residual is None:
            return performance
        throughput = performance.throughput_kg_per_h
        ratio = throughput * self.residual.of(_residual(flowsheet, throughput, self.usual_throughput))
        # A walk tells how full the units are from the batch size, so it is the times that change.
        held_h = {unit: hours * ratio for unit, hours in performance.held_h.items()}
        return Performance(performance.batch_size_kg, performance.cycle_time_h * ratio, held_h)


class Surrogate:
    def __init__(self, problem: Problem, poll: Callable[[], None]) -> None:
        self._problem, self._poll, self._times = problem, poll, TimeModel(problem, poll)
        self._volumes, self._volumes_differ = Regression(_VOLUME_SPREADS, "unit"), False
        self._residuals: Regression | None = None
        self._answers: list[Scored] = []
        self._worked: set[Feature] = set()
        self._refused: list[tuple[set[Feature], float]] = []

    def learn(self, scored: Scored) -> None:
        self._answers.append(scored)
        self._worked.update(_traits(scored.flowsheet))
        self._learn_volumes(scored.flowsheet, scored.x)
        self._times.learn(scored, min(scored.x, 2 * scored.flowsheet.window.most))

    def learn_refusal(self, flowsheet: Flowsheet, certainty: float) -> None:
        self._refused.append((set(_traits(flowsheet)), certainty))

    def _learn_volumes(self, flowsheet: Flowsheet, x: float) -> None:
        """The batch is the recipe's largest or fills the unit with the least room, unless it is whole loads."""
        is_candidate = any(math.isclose(x, size, rel_tol=_SAME) for size in flowsheet.sizes())
        self._volumes_differ |= not is_candidate
        rows: list[Features] = [{(_BOUNDS,): 1 / self._problem.x_bounds[1]}]
        for block, choice in zip(self._problem.blocks, flowsheet.layout, strict=True):
            for unit in choice.units if block.is_vessel else ():
                most = fills(block, choice.arrangement.width, self._problem.volume[unit])
                rows.append({(factor(1.0, ("all",), ("unit", unit), ("block", block.index)),): 1 / most})
        has_room = is_candidate and x < flowsheet.window.most * (1 - _SAME)
        self._volumes.observe(rows, 1 / x, Trust(above=float(not has_room)))

    def update(self) -> None:
        """Fits the model to the answers so far."""
        self._times.update()
        if self._volumes_differ:
            self._volumes.update()
        if len(self._answers) >= _LATEST:
            self._residuals = self._fit_residuals()

    def sample(self, rng: Random, optimism: float) -> Sample:
        """At an `optimism` of 0, the likeliest."""
        # Residuals add up over the blocks, so each gets less of the optimism.
        each = optimism / 2 / math.sqrt(len(self._problem.blocks))
        residual = self._residuals.sample(rng, each) if self._residuals else None
        usual = self._answers[0].throughput if self._answers else 1.0
        return Sample(self._variant(rng, optimism), self._suspects(rng), residual, usual)

    def _variant(self, rng: Random, optimism: float) -> Problem:
        problem = self._times.applied(self._times.regression.sample(rng, optimism))
        if not self._volumes_differ:
            return problem
        # Volumes are known better than times.
        return _with_volumes(problem, self._volumes.sample(rng, optimism / 2))

    def _fit_residuals(self) -> Regression | None:
        """None while times and volumes explain the answers, so that designs which tie stay tied."""
        shortcut = Evaluator(self._variant(Random(), 0.0))
        shortcut.checks.append(self._poll)

        def predictions(count: int) -> list[tuple[Scored, float]]:
            pairs = ((each, shortcut.score_layout(each.flowsheet.layout)) for each in self._answers[-count:])
            return [(answer, predicted.throughput) for answer, predicted in pairs if predicted]

        misses = [abs(math.log(answer.throughput / predicted)) for answer, predicted in predictions(_LATEST)]
        if median(misses or [0.0]) < _UNEXPLAINED:
            return None
        residuals = Regression(_RESIDUAL_SPREADS, "place")
        if self._residuals:
            residuals.spreads, residuals.noise = self._residuals.spreads, self._residuals.noise
        for answer, predicted in predictions(_MOST_RESIDUALS):
            factor = _residual(answer.flowsheet, predicted, self._answers[0].throughput)
            residuals.observe([{(factor,): 1.0}], 1 / answer.throughput)
        residuals.update()
        return residuals

    def _suspects(self, rng: Random) -> set[Feature]:
        """For each refused design, one trait to blame: never seen to work, and the more often refused the likelier."""
        doubtful = [(sorted(own - self._worked), certainty) for own, certainty in self._refused]
        counts = Counter(trait for own, _ in doubtful for trait in own)
        blamed: set[Feature] = set()
        for own, certainty in rng.sample(doubtful, len(doubtful)):
            if own and blamed.isdisjoint(own) and rng.random() < certainty:
                blamed.update(rng.choices(own, [counts[trait] ** 3 for trait in own]))
        return blamed


def _with_volumes(problem: Problem, effects: Effects) -> Problem:
    """An effect on a unit shrinks it, and one on a block swells its tasks. Units that take loads stay as they are."""
    recipe, pools = problem.recipe, problem.superstructure.units
    in_loads = union(pools[block.index] for block in problem.blocks if block.loads)
    volumes = {
        name: {"volume": problem.volume[unit] / effects.of(factor(1.0, ("all",), ("unit", unit)))}
        for name, unit in problem.number.items()
        if not in_loads >> unit & 1
    }
    tasks = {task.id: task for task in recipe.tasks}
    for name, block in problem.process.block_of.items():
        if block.is_vessel:
            task, swell = tasks[name], effects.of(factor(1.0, ("block", block.index)))
            update = {"volume": (task.volume or 0.0) * swell, "volume_out": task.outflow * min(1.0, swell)}
            tasks[name] = task.model_copy(update=update)
    # Batches beyond any real design's could take more loads than a problem may have.
    most_kg = possible_sizes(problem, pools, loads=False)[-1] * recipe.batch_size
    bounds = {
        "min_batch": recipe.min_batch and min(most_kg, recipe.min_batch / effects.of(_BOUNDS)),
        "max_batch": min(most_kg, (recipe.max_batch or math.inf) / effects.of(_BOUNDS)),
    }
    units = tuple(unit.model_copy(update=volumes.get(unit.id)) for unit in problem.plant.units)
    return replace(
        problem,
        recipe=recipe.model_copy(update={"tasks": tuple(tasks.values()), **bounds}),
        plant=problem.plant.model_copy(update={"units": units}),
    )
