"""`assign`, `evaluate` and `check`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING

from plantassign.analysis.checks import Overview, overview
from plantassign.analysis.problem import Problem
from plantassign.api import options
from plantassign.api.inputs import Inputs
from plantassign.api.simulator import Limits, SimulatorOptions
from plantassign.errors import InputError
from plantassign.files.document import Source
from plantassign.files.load import (
    DesignSource,
    LibrarySource,
    PlantSource,
    RecipeSource,
    read_design,
)
from plantassign.rules.designs import assignments, wire_design
from plantassign.rules.flowsheet import Flowsheet
from plantassign.search.evaluator import Evaluator, Progress
from plantassign.search.local.classic import Classic
from plantassign.search.local.start import sample_designs
from plantassign.search.methods import Settings
from plantassign.search.result import Result
from plantassign.search.solve import Run, score_design
from plantassign.search.stopping import Clock, command_start

if TYPE_CHECKING:
    from plantassign.simulation.external.contract.check import ContractReport

MAX_ALTERNATIVES = 100


def assign(
    recipe: RecipeSource,
    plant: PlantSource,
    *,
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
    scheduler: str | None = None,
    start: DesignSource | None = None,
    pin: Mapping[str, Iterable[str]] | None = None,
    exclude: Iterable[str] = (),
    demand: float | str | None = None,
    at_least: float | str | None = None,
    alternatives: int = 0,
    trade_off: bool = False,
    workers: int | None = None,
    classic: Classic | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find the best design for a recipe in a plant, and return a `Result`.

    These arguments differ in form from the command's options:

    - `pin` is like `{"react": ["R1", "R2"]}`, and `exclude` like `["R3"]`.
    - `simulator` is a name, or a function or object as in `docs/simulators.md`.
    - `simulator_command` is a string, or a list of words.
    - `classic` is a `Classic`.
    - `progress` is called a few times a second with an object that has `seconds`, `simulations`, and the best
      design's `throughput_kg_per_h`, `units`, `floors` and `design`.

    Ctrl-C, or interrupting a notebook cell, returns the best design so far with `interrupted` set. A simulator
    that keeps failing does the same, with `error` set. Raises `InputError` for bad input.
    """
    chosen = SimulatorOptions(
        simulator, simulator_command, simulator_timeout, workers, scheduler, store, seed
    )
    limits = Limits(method, time_limit, max_simulations).checked(chosen)
    clock = limits.clock(command_start.get())
    options.whole("alternatives", alternatives, 0, MAX_ALTERNATIVES)
    if classic and method not in ("classic", "descent"):
        raise InputError(
            f"the settings of the classic search do nothing in method {method}. Choose method classic."
        )
    inputs = Inputs(recipe, plant, connections, operations, columns)
    problem = inputs.problem(pin, exclude)
    search_s = clock.limit_before_writing()
    objective = options.objective(at_least)
    plan = Settings(
        method,
        int(seed),
        _start(problem, start),
        classic or Classic(),
        options.demand_kg(demand),
        alternatives,
        trade_off,
        workers,
    )
    with chosen:
        evaluator = chosen.evaluator(problem, clock, limits.max_simulations, objective)
        if progress:
            evaluator.on_tick.append(lambda now: progress(_with_design(now, evaluator)))
        # Only once there is a design, since a late report is better than an empty one.
        evaluator.on_design.append(lambda _: clock.shorten_to(search_s))
        result = Run(evaluator, plan).solve(chosen.name)
    settings = {
        "seed": seed,
        **vars(limits),
        "simulator": chosen.name,
        "workers": workers,
        "classic": classic,
    }
    settings |= {"pin": "; ".join(f"{task} = {', '.join(units)}" for task, units in problem.pin.items())}
    settings |= {"exclude": ", ".join(problem.exclude), "alternatives": alternatives, "trade_off": trade_off}
    return inputs.findings.added_to(result)._with_origin(
        inputs.origin(problem, settings | {"demand": demand, "at_least": at_least}, start=start)
    )


def evaluate(
    recipe: RecipeSource,
    plant: PlantSource,
    design: DesignSource | Result,
    *,
    connections: Source | None = None,
    operations: LibrarySource | None = None,
    columns: Source | None = None,
    simulator: str | object | None = None,
    simulator_command: str | Sequence[str] | None = None,
    simulator_timeout: float | None = None,
    store: str | PathLike[str] | None = None,
    seed: int = 0,
    demand: float | str | None = None,
) -> Result:
    """Score one design, or the design of a `Result`, and return a `Result`.

    If it breaks a rule, the status is `infeasible` and `reason` names the rule.
    """
    chosen = SimulatorOptions(simulator, simulator_command, simulator_timeout, store=store, seed=seed)
    inputs = Inputs(recipe, plant, connections, operations, columns)
    problem = inputs.problem()
    demand_kg, wired = options.demand_kg(demand), _wire(problem, design)
    with chosen:
        result = score_design(chosen.evaluator(problem, Clock()), wired, demand_kg, chosen.name)
    return inputs.findings.added_to(result)._with_origin(
        inputs.origin(problem, {"seed": seed, "simulator": chosen.name, "demand": demand}, design=design)
    )


def check(
    recipe: RecipeSource,
    plant: PlantSource,
    *,
    connections: Source | None = None,
    operations: LibrarySource | None = None,
    columns: Source | None = None,
) -> Overview:
    """Read both files, and list each block with its eligible units.

    The answer has `to_dict()`, `to_frame()`, `graph()` for the superstructure as a networkx `DiGraph`, and
    `write_graphml(path)`.
    """
    inputs = Inputs(recipe, plant, connections, operations, columns)
    problem = inputs.problem()
    return inputs.findings.added_to(overview(problem, inputs.notes))


def check_simulator(
    recipe: RecipeSource,
    plant: PlantSource,
    *,
    connections: Source | None = None,
    operations: LibrarySource | None = None,
    columns: Source | None = None,
    simulator: str | object | None = None,
    simulator_command: str | Sequence[str] | None = None,
    simulator_timeout: float | None = None,
) -> "ContractReport":
    """Try a simulator on a few designs, and say where it breaks the contract.

    The answer has `ok`, `checks` and `to_dict()`. See `docs/simulators.md`.
    """
    from plantassign.simulation.external.contract.check import check_contract

    options.seconds("simulator_timeout", simulator_timeout)
    inputs = Inputs(recipe, plant, connections, operations, columns)
    problem = inputs.problem()
    designs = sample_designs(problem)
    if not designs:
        raise InputError(
            f"{problem.recipe.name} has no design in {problem.plant.name}. Try a recipe that fits."
        )
    return check_contract(designs, simulator, simulator_command, timeout=simulator_timeout)


def _with_design(progress: Progress, evaluator: Evaluator) -> Progress:
    best = evaluator.best
    return (
        replace(progress, design=assignments(evaluator.problem, best.flowsheet.layout)) if best else progress
    )


def _wire(problem: Problem, design: DesignSource | Result) -> Flowsheet | str:
    name = str(design) if isinstance(design, str | PathLike) else "design"
    return wire_design(problem, read_design(design.to_dict() if isinstance(design, Result) else design), name)


def _start(problem: Problem, design: DesignSource | Result | None) -> Flowsheet | None:
    wired = None if design is None else _wire(problem, design)
    if isinstance(wired, str):
        raise InputError(f"the start design is not valid. {wired} Correct it, or leave the start out.")
    return wired
