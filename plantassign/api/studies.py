"""`what_if` and `allocate`."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TypeVar

from plantassign.analysis.problem import Problem
from plantassign.api import options
from plantassign.api.inputs import Inputs, origin
from plantassign.api.simulator import DEFAULT_TIME_LIMIT_S, Limits, SimulatorOptions
from plantassign.errors import InputError
from plantassign.files.document import Source, open_document
from plantassign.files.load import (
    LibrarySource,
    PlantSource,
    RecipeSource,
    read_plant,
    read_portfolio,
    read_recipe,
)
from plantassign.files.validate import Where, validate
from plantassign.model.base import Model
from plantassign.model.plant import Plant
from plantassign.model.recipe import Recipe
from plantassign.model.studies import MAX_SCENARIOS, Catalogue, Scenarios
from plantassign.search.evaluator import Evaluator
from plantassign.search.local.background import cores
from plantassign.search.methods import Settings
from plantassign.studies import additions, cases
from plantassign.studies import allocate as allocation
from plantassign.studies import what_if as study
from plantassign.studies.results import Allocation, WhatIf
from plantassign.studies.runner import StudyProgress, StudyRunner

M = TypeVar("M", bound=Model)
Named = TypeVar("Named", Recipe, Plant)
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
    """Find the best design again for each change. The limits apply to each search. See `docs/studies.md`."""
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
    own = [] if listed is None else cases.scenario_cases(problem, *_read(Scenarios, listed, "scenarios"))  # type: ignore[arg-type]
    own += cases.unit_out_cases(problem) if each_unit_out else []
    kinds = _additions(problem, catalogue, shorten) if best_additions else []
    screen = None if chosen.is_shortcut else _runner(SimulatorOptions(seed=seed), Limits(), progress)
    with chosen:
        result = study.what_if(problem, _runner(chosen, limits, progress), own, kinds, top, screen)
    settings = {
        "seed": seed,
        **vars(limits),
        "simulator": chosen.name,
        "each_unit_out": each_unit_out,
        "best_additions": best_additions,
    }
    result._origin = inputs.origin(problem, settings, scenarios=scenarios, catalogue=catalogue)
    return result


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
    """Choose which plant makes how much of each recipe. The limits apply to each search. See `docs/studies.md`."""
    chosen = SimulatorOptions(
        simulator, simulator_command, simulator_timeout, workers, scheduler, store, seed
    )
    limits = Limits(method, time_limit, max_simulations).checked(chosen)
    plan, where = read_portfolio(portfolio, columns)
    folder = Path() if isinstance(portfolio, Mapping) else Path(portfolio).parent
    read = options.each(
        *(
            partial(read_recipe, folder / o.file, o.operations and folder / o.operations, columns)
            for o in plan.recipes
        ),
        *(
            partial(read_plant, folder / s.file, s.connections and folder / s.connections, columns)
            for s in plan.plants
        ),
    )
    recipes = _named(read[: len(plan.recipes)], [order.name for order in plan.recipes], "recipes", where)
    plants = _named(read[len(plan.recipes) :], [site.name for site in plan.plants], "plants", where)
    problems = [[Problem(recipe, plant) for plant in plants] for recipe in recipes]
    for row in problems:
        options.warn_of_doubts(row[0])
    with chosen:
        result = allocation.allocate(
            plan, problems, _runner(chosen, limits, progress), time_limit or DEFAULT_TIME_LIMIT_S
        )
    files: dict[str, object] = {f"recipe {n}": folder / order.file for n, order in enumerate(plan.recipes, 1)}
    files |= {f"plant {n}": folder / site.file for n, site in enumerate(plan.plants, 1)}
    result._origin = origin(
        {"portfolio": portfolio, **files},
        {"seed": seed, **vars(limits), "simulator": chosen.name},
        {"portfolio": plan},
    )
    return result


def _read(model: type[M], source: Source, kind: str) -> tuple[M, Where]:
    document = open_document(source, kind)
    return validate(model, document.data, document.where, document.faults), document.where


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


def _named(models: list[Named], names: list[str | None], key: str, where: Where) -> list[Named]:
    named = [
        model.model_copy(update={"name": name or model.name})
        for model, name in zip(models, names, strict=True)
    ]
    for row, model in enumerate(named):
        if any(other.name == model.name for other in named[:row]):
            raise InputError(
                f"{where((key, row))}: '{model.name}' is also the name of an earlier entry. Give this one a name."
            )
    return named
