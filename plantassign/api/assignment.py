"""`assign`, `evaluate` and `check`."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike

from plantassign.analysis.checks import Overview, overview
from plantassign.analysis.designs import wire_design
from plantassign.analysis.flowsheet import Flowsheet
from plantassign.analysis.problem import Problem
from plantassign.api import options
from plantassign.errors import InputError
from plantassign.files.document import Source
from plantassign.files.load import (
    DesignSource,
    LibrarySource,
    PlantSource,
    RecipeSource,
    read_design,
    read_plant,
    read_recipe,
)
from plantassign.files.validate import read_model
from plantassign.search.classic import Classic
from plantassign.search.clock import Clock, command_start
from plantassign.search.describe import details
from plantassign.search.judge import Judge, Progress
from plantassign.search.record import Record
from plantassign.search.result import Result
from plantassign.search.solve import Plan, Run
from plantassign.simulation.protocol import Simulator
from plantassign.simulation.shortcut import ShortcutSimulator

METHODS = ("auto", "tabu", "classic", "descent", "exact")
DEFAULT_TIME_LIMIT_S = 60.0
MAX_ALTERNATIVES = 100
MAX_WORKERS = 256


def assign(
    recipe: RecipeSource,
    plant: PlantSource,
    *,
    connections: Source | None = None,
    operations: LibrarySource | None = None,
    method: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    max_simulations: int | None = None,
    simulator: str = "shortcut",
    start: DesignSource | None = None,
    pin: Mapping[str, Iterable[str]] | None = None,
    exclude: Iterable[str] = (),
    demand: float | str | None = None,
    alternatives: int = 0,
    trade_off: bool = False,
    workers: int | None = None,
    classic: Classic | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find the best design for a recipe in a plant.

    Recipe and plant are paths, mappings or model objects. Ctrl-C and the limits return the best design so
    far. `docs/python.md` describes every argument. Raises `InputError` for bad input.
    """
    options.one_of("method", method, METHODS)
    options.whole("seed", seed, 0)
    options.whole("max_simulations", max_simulations, 1)
    options.seconds("time_limit", time_limit)
    options.whole("alternatives", alternatives, 0, MAX_ALTERNATIVES)
    options.whole("workers", workers, 1, MAX_WORKERS)
    if classic and method not in ("classic", "descent"):
        raise InputError(
            f"the settings of the classic search do nothing in method {method}. Choose method classic."
        )
    if method == "exact" and simulator != "shortcut":
        raise InputError(
            "method exact works on the shortcut model only. Use method auto with another simulator."
        )
    by_default = time_limit is None and max_simulations is None
    clock = Clock(DEFAULT_TIME_LIMIT_S if by_default else time_limit, command_start.get(), by_default)
    problem = Problem(read_recipe(recipe, operations), read_plant(plant, connections), pin, exclude)
    options.warn_of_doubts(problem)
    plan = Plan(
        method,
        int(seed),
        _start(problem, start),
        classic or Classic(),
        options.demand_kg(demand),
        alternatives,
        trade_off,
        workers,
    )
    return Run(Judge(problem, _simulator(simulator), clock, max_simulations, progress), plan).solve(simulator)


def evaluate(
    recipe: RecipeSource,
    plant: PlantSource,
    design: DesignSource | Result,
    *,
    connections: Source | None = None,
    operations: LibrarySource | None = None,
    simulator: str = "shortcut",
    demand: float | str | None = None,
) -> Result:
    """Score one design. If it breaks a rule, the status is `infeasible` and `reason` names the rule."""
    problem = Problem(read_recipe(recipe, operations), read_plant(plant, connections))
    options.warn_of_doubts(problem)
    demand_kg = options.demand_kg(demand)
    judge = Judge(problem, _simulator(simulator))
    wired = _wire(problem, design)
    scored = judge.score(wired) if isinstance(wired, Flowsheet) else None
    result = Result(
        status="feasible" if scored else "infeasible",
        recipe=problem.recipe.name,
        plant=problem.plant.name,
        simulator=simulator,
        simulations=judge.simulations,
        reason=wired if isinstance(wired, str) else None,
        **(details(scored, demand_kg) if scored else {}),
    )
    result._record = Record(problem, scored and scored.flowsheet)
    return result


def check(
    recipe: RecipeSource,
    plant: PlantSource,
    *,
    connections: Source | None = None,
    operations: LibrarySource | None = None,
) -> Overview:
    """Read both files, and list each block with its eligible units. `.graph()` is the superstructure."""
    problem = Problem(read_recipe(recipe, operations), read_plant(plant, connections))
    options.warn_of_doubts(problem)
    return overview(problem)


def read_result(source: Source) -> Result:
    """Open a saved JSON result."""
    return read_model(Result, source, "result")


def _simulator(name: str) -> Simulator:
    if options.one_of("simulator", name, ("shortcut", "simpy")) == "shortcut":
        return ShortcutSimulator()
    from plantassign.simulation.events.simulator import SimpySimulator

    return SimpySimulator()


def _wire(problem: Problem, design: DesignSource | Result) -> Flowsheet | str:
    name = str(design) if isinstance(design, str | PathLike) else "design"
    return wire_design(problem, read_design(design.to_dict() if isinstance(design, Result) else design), name)


def _start(problem: Problem, design: DesignSource | Result | None) -> Flowsheet | None:
    wired = None if design is None else _wire(problem, design)
    if isinstance(wired, str):
        raise InputError(f"the start design is not valid. {wired} Correct it, or leave the start out.")
    return wired
