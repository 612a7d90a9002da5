"""The changed problems of a what-if study. All are checked before any is solved."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from plantassign.analysis.changes import apply, merged
from plantassign.analysis.doubts import doubts
from plantassign.analysis.problem import Problem
from plantassign.errors import InputError, InputWarning, suggest
from plantassign.model.base import Place
from plantassign.model.changes import Changes
from plantassign.model.studies import MAX_SCENARIOS, Scenario, Scenarios, Sweep

# The unit of measure of each field that can be swept and has one.
MEASURES = {
    field: measure
    for measure, fields in {
        "m³": "volume volume_out min_volume",
        "h": "duration turnaround rinse",
        "°C": "temperature t_min t_max",
        "bar": "pressure p_min p_max",
        "kg": "batch_size min_batch max_batch",
        "m²": "area",
        "m³/h": "transfer_rate",
    }.items()
    for field in fields.split()
}


@dataclass(frozen=True)
class Experiment:
    """The base problem with some changes. `labels` are further fields of its row."""

    name: str
    kind: str
    changes: Changes
    labels: dict[str, Any] = field(default_factory=dict)

    def problem(self, base: Problem, place: str = "") -> Problem:
        recipe, plant = apply(base.recipe, base.plant, self.changes, place or self.name)
        try:
            return Problem(recipe, plant, self.changes.pin)
        except InputError as error:
            raise InputError(*(f"{place or self.name}: {fault}" for fault in error.faults)) from None

    def check(self, base: Problem, place: str) -> None:
        """Refuses what the files would refuse, and warns of the doubts that these changes bring in."""
        problem = self.problem(base, place)
        found = doubts(problem)
        known = doubts(base) if found else []
        news = [doubt for doubt in found if doubt not in known]
        # A unit between stores needs no pipes.
        for number, unit in enumerate(() if any(block.store for block in problem.blocks) else problem.units):
            if (
                unit.id not in base.number
                and not problem.piping.reaches[number] | problem.piping.fed_by[number]
            ):
                news.append(f"{unit.id} has no pipes. Add its connections, or make it 'like' another unit.")
        for doubt in news:
            warnings.warn(f"{place}: {doubt}", InputWarning, stacklevel=2)

    @property
    def only_removes(self) -> bool:
        return set(self.changes.model_dump(exclude_defaults=True)) <= {"remove_units", "remove_connections"}


def scenario_experiments(
    base: Problem, scenarios: Scenarios, where: Callable[[Place], str]
) -> list[Experiment]:
    experiments: list[Experiment] = []
    faults: list[str] = []
    for row, scenario in enumerate(scenarios.scenarios):
        place = f"{where(('scenarios', row))} ({scenario.name})"
        try:
            for experiment in _expanded(base, scenario, place):
                experiment.check(base, place)
                experiments.append(experiment)
        except InputError as error:
            faults += error.faults
        if len(experiments) > MAX_SCENARIOS:
            raise InputError(f"{place}: the sweeps make over {MAX_SCENARIOS:,} scenarios. Use fewer steps.")
    if faults:
        raise InputError(*faults)
    return experiments


def _expanded(base: Problem, scenario: Scenario, place: str) -> Iterator[Experiment]:
    changes = Changes.model_construct(**{key: getattr(scenario, key) for key in Changes.model_fields})
    if (sweep := scenario.sweep) is None:
        yield Experiment(scenario.name, "scenario", changes)
        return
    values = [_read(base, changes, sweep, value, place) for value in sweep.values or (sweep.start, sweep.to)]
    if not sweep.values:
        low, high = values
        values = [float(f"{low + (high - low) * n / (sweep.steps - 1):.12g}") for n in range(sweep.steps)]
    for value in values:
        labels = {"sweep": scenario.name, "field": sweep.field, "value": value}
        yield Experiment(
            f"{scenario.name}: {value:g} {MEASURES.get(sweep.field, '')}".strip(),
            "sweep",
            merged([changes, _setting(sweep, value)]),
            labels,
        )


def _setting(sweep: Sweep, value: Any) -> Changes:
    if sweep.unit:
        return Changes(set_units={sweep.unit: {sweep.field: value}})
    if sweep.task:
        return Changes(set_tasks={sweep.task: {sweep.field: value}})
    return Changes(set_recipe={sweep.field: value})


def _read(base: Problem, changes: Changes, sweep: Sweep, value: Any, place: str) -> float:
    """A value as its field reads it, so that `10000 L` is 10."""
    recipe, plant = apply(base.recipe, base.plant, merged([changes, _setting(sweep, value)]), place)
    rows = plant.units if sweep.unit else recipe.tasks if sweep.task else ()
    owner = next((row for row in rows if row.id == (sweep.unit or sweep.task)), recipe)
    read = getattr(owner, sweep.field, None)
    if isinstance(read, tuple) and len(set(read)) == 1:
        read = read[0]
    if isinstance(read, bool) or not isinstance(read, int | float):
        numbers = [key for key, held in owner if isinstance(held, int | float) and not isinstance(held, bool)]
        raise InputError(
            f"{place}: field '{sweep.field}' is not one number, so it cannot be swept. {suggest('', numbers)}"
        )
    return read


def unit_out_experiments(base: Problem) -> list[Experiment]:
    return [
        Experiment(f"Without {unit}", "unit_out", Changes(remove_units=(unit,)), {"removed": unit})
        for unit in base.unit_ids
    ]
