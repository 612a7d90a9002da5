"""`what_if`, `apply_changes` and `allocate`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any, NamedTuple, TypeVar

from plantassign.analysis.changes import in_turn
from plantassign.analysis.problem import Problem
from plantassign.api import options
from plantassign.api.inputs import Inputs
from plantassign.api.portfolio import read_with_files
from plantassign.api.simulator import DEFAULT_TIME_LIMIT_S, Limits, SimulatorOptions
from plantassign.errors import InputError
from plantassign.files.document import Source, open_document
from plantassign.files.load import LibrarySource, PlantSource, RecipeSource
from plantassign.files.validate import Where, validate
from plantassign.model.base import Model
from plantassign.model.changes import Changes
from plantassign.model.plant import Plant
from plantassign.model.recipe import Recipe
from plantassign.model.studies import MAX_SCENARIOS, Catalogue, Portfolio, Scenarios
from plantassign.search.evaluator import Evaluator
from plantassign.search.local.background import cores
from plantassign.search.methods import Settings
from plantassign.studies import additions, experiments
from plantassign.studies import allocate as allocation
from plantassign.studies import what_if as study
from plantassign.studies.results import Allocation, WhatIf
from plantassign.studies.runner import StudyProgress, StudyRunner

M = TypeVar("M", bound=Model)
Listener = Callable[[StudyProgress], None] | None


def what_if(
    recipe: RecipeSource,
    plant: PlantSource,
    scenarios: Source | Sequence[Mapping[str, object]] | None = None,
    *,
    each_unit_out: bool = False,
    best_additions: bool = False,
    catalogue: Source | None = None,
    shorten: float = 20.0,
    top: int = 5,
    connections: Source | None = None,
    operations: LibrarySource | None = None,
    columns: Source | None = None,
    method: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    max_simulations: int | None = None,
    simulator: str | object | None = None,
    simulator_command: str | Sequence[str] | None = None,
    simulator_timeout: float | None = None,
    store: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Listener = None,
) -> WhatIf:
    """Find the best design again for each change. The limits apply to each search.

    `progress` gets an object with the searches `done`, their `total` (0 until it is known), and what it is
    `solving`. The result has `to_dict()` and `to_frame()`. See `docs/studies.md`.
    """
    chosen = SimulatorOptions(
        simulator, simulator_command, simulator_timeout, workers, scheduler, store, seed
    )
    limits = Limits(method, time_limit, max_simulations).checked(chosen)
    best_additions = best_additions or catalogue is not None
    if scenarios is None and not (each_unit_out or best_additions):
        raise InputError(
            "there is nothing to study. Give scenarios, or ask for each unit out or the best additions."
        )
    options.whole("top", top, 1, MAX_SCENARIOS)
    inputs = Inputs(recipe, plant, connections, operations, columns)
    problem = inputs.problem()
    listed = {"scenarios": scenarios} if isinstance(scenarios, list | tuple) else scenarios
    own: list[experiments.Experiment] = []
    if listed is not None:
        own += experiments.scenario_experiments(problem, *_read(Scenarios, listed, "scenarios"))  # type: ignore[arg-type]
    own += experiments.unit_out_experiments(problem) if each_unit_out else []
    kinds = _additions(problem, catalogue, shorten) if best_additions else []
    screen = None if chosen.is_shortcut else _runner(SimulatorOptions(seed=seed), Limits(), progress)
    with _started(chosen, limits, progress) as runner:
        result = study.what_if(problem, runner, own, kinds, top, screen)
    settings = {
        "seed": seed,
        **vars(limits),
        "simulator": chosen.name,
        "each_unit_out": each_unit_out,
        "best_additions": best_additions,
    }
    result._origin = inputs.origin(problem, settings, scenarios=scenarios, catalogue=catalogue)
    return inputs.findings.added_to(result.model_copy(update={"base": inputs.findings.added_to(result.base)}))


class Changed(NamedTuple):
    """`changes` are all the changes as one scenario. Its pins are in neither file, so `assign` takes `pin` apart."""

    recipe: Recipe
    plant: Plant
    pin: dict[str, tuple[str, ...]]
    changes: dict[str, Any]


def apply_changes(
    recipe: Recipe, plant: Plant, *changes: Mapping[str, object], name: str = "changes"
) -> Changed:
    """Apply the keys of a scenario, or the `changes` of a remedy or a hint, to a `Recipe` and a `Plant`.

    They apply in turn. The answer has `recipe`, `plant`, `pin`, and all the `changes` as one scenario.
    Messages start with `name`.
    """
    together = in_turn(validate(Changes, part, lambda _: name) for part in changes)
    experiment = experiments.Experiment(name, "scenario", together)
    experiment.check(base := Problem(recipe, plant), name)
    problem = experiment.problem(base)
    scenario = together.model_dump(mode="json", exclude_defaults=True)
    return Changed(problem.recipe, problem.plant, together.pin, scenario)


def allocate(
    portfolio: Source,
    *,
    columns: Source | None = None,
    method: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    max_simulations: int | None = None,
    simulator: str | object | None = None,
    simulator_command: str | Sequence[str] | None = None,
    simulator_timeout: float | None = None,
    store: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Listener = None,
) -> Allocation:
    """Choose which plant makes how much of each recipe. The limits apply to each search.

    `progress` is as for `what_if`. The result has `to_dict()`, and `to_frame(table)` for `"campaigns"`,
    `"options"`, `"recipes"` or `"plants"`. See `docs/studies.md`.
    """
    chosen = SimulatorOptions(
        simulator, simulator_command, simulator_timeout, workers, scheduler, store, seed
    )
    limits = Limits(method, time_limit, max_simulations).checked(chosen)
    read = read_with_files(portfolio, columns, Portfolio.allocation_faults)
    with _started(chosen, limits, progress) as runner:
        result = allocation.allocate(
            read.portfolio, read.problems, runner, time_limit or DEFAULT_TIME_LIMIT_S
        )
    result._origin = read.origin({"seed": seed, **vars(limits), "simulator": chosen.name})
    return read.findings.added_to(result)


def _read(model: type[M], source: Source, kind: str) -> tuple[M, Where]:
    document = open_document(source, kind)
    return validate(model, document.data, document.where, document.faults), document.where


@contextmanager
def _started(chosen: SimulatorOptions, limits: Limits, progress: Listener) -> Iterator[StudyRunner]:
    """A slow simulator sends single calls to a cluster. With the shortcut model, whole searches go there."""
    if chosen.is_shortcut and chosen.scheduler is not None:
        from plantassign.studies.cluster import StudyCluster

        with (
            closing(StudyCluster(chosen.scheduler, chosen.workers)) as cluster,
            replace(chosen, scheduler=None) as local,
        ):
            yield replace(_runner(local, limits, progress), cluster=cluster)
    else:
        with chosen:
            yield _runner(chosen, limits, progress)


def _runner(chosen: SimulatorOptions, limits: Limits, progress: Listener) -> StudyRunner:
    plan = Settings(limits.method, int(chosen.seed), workers=chosen.workers)
    own_cores = (chosen.workers or cores()) if chosen.is_shortcut else 1
    return StudyRunner(partial(_evaluator, chosen, limits), plan, chosen.name, progress, own_cores)


def _evaluator(chosen: SimulatorOptions, limits: Limits, problem: Problem) -> Evaluator:
    return chosen.evaluator(problem, limits.clock(), limits.max_simulations)


def _additions(problem: Problem, source: Source | None, shorten: float) -> list[additions.Groups]:
    if not 0 < shorten < 100:
        raise InputError(f"shorten is {shorten:g}. Give a percentage above 0 and below 100.")
    catalogue, where = _read(Catalogue, source or {}, "catalogue")
    units = (
        additions.twins(problem) if catalogue.units is None else additions.offers(problem, catalogue, where)
    )
    return [
        additions.pipes(problem, catalogue.pipe_price),
        units,
        additions.shorter_tasks(problem, shorten / 100),
    ]
