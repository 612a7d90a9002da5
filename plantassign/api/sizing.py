"""`size`."""

import warnings
from collections.abc import Callable
from functools import partial
from os import PathLike

from plantassign.api import options
from plantassign.api.inputs import origin
from plantassign.api.ranking import read_criteria
from plantassign.errors import InputError, InputWarning, listed
from plantassign.files.defaults import assume_units
from plantassign.files.document import Source, open_document
from plantassign.files.fields import cell_fields
from plantassign.files.findings import Findings, assume, collecting
from plantassign.files.tables.sources import is_table
from plantassign.files.validate import read_model, validate_document
from plantassign.search.stopping import Clock, command_start
from plantassign.sizing.case import Case, Product, Stage
from plantassign.sizing.exact.solve import solve_exact
from plantassign.sizing.front.solve import OBJECTIVES, solve_nsga2
from plantassign.sizing.genetic.solve import HANDLINGS, PRESETS, solve_ga
from plantassign.sizing.line import Data
from plantassign.sizing.outcome import MethodOutcome, SizingProgress
from plantassign.sizing.own import OwnDesign
from plantassign.sizing.result import Sizing
from plantassign.sizing.solve import bare_sections, score, solve, usual_criteria, with_fallback
from plantassign.sizing.whole_batches import overrun

DEFAULT_TIME_LIMIT_S = 300.0
_QUICK = 8_000  # evaluations: a fifth of a second on the published cases
_OWN_OPTIONS = {
    "auto": "",
    "exact": "",
    "ga": "preset horizon_handling max_evaluations",
    "nsga2": "preferences population generations",
}


def size(
    case: Source,
    *,
    columns: Source | None = None,
    method: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    design: Source | Sizing | None = None,
    preset: str | None = None,
    horizon_handling: str | None = None,
    max_evaluations: int | None = None,
    preferences: Source | None = None,
    population: int | None = None,
    generations: int | None = None,
    progress: SizingProgress | None = None,
) -> Sizing:
    """Choose the number and size of the units of a new line, or score a `design`.

    `progress` is called with the least investment so far and its bound, either of which may be None. The result
    has `to_dict()` and `to_frame()`. See `docs/sizing.md`.
    """
    settings: dict[str, object] = {
        "preset": preset,
        "horizon_handling": horizon_handling,
        "max_evaluations": max_evaluations,
    }
    settings |= {"preferences": preferences, "population": population, "generations": generations}
    _check_options(method, settings)
    options.whole("seed", seed, 0, 2**32 - 1)
    options.seconds("time_limit", time_limit)
    clock = Clock(time_limit or DEFAULT_TIME_LIMIT_S, command_start.get())
    with collecting(findings := Findings()):
        data = Data.of(read_case(case, columns))
    clock.keep_time_for_writing()
    criteria, left_s = None, max(0.0, min(clock.left_s, 1e9))

    def exact() -> MethodOutcome:
        return solve_exact(data, max(0.0, min(clock.left_s, left_s)), progress)

    search: Callable[[], MethodOutcome]
    if design is not None:
        own = read_model(OwnDesign, design.to_dict() if isinstance(design, Sizing) else design, "design")
        result = score(data, own, str(design) if isinstance(design, str | PathLike) else "design")
    else:
        if method == "nsga2":
            criteria = (
                usual_criteria(data)
                if preferences is None
                else read_criteria(preferences, OBJECTIVES, least=2)
            )
            search = partial(solve_nsga2, data, criteria, seed, left_s, population, generations, progress)
        elif method == "ga":
            search = partial(
                solve_ga, data, seed, left_s, preset or "tuned", horizon_handling, max_evaluations, progress
            )
        elif method == "exact":
            search = exact
        else:
            search = partial(
                with_fallback, data, partial(solve_ga, data, seed, left_s / 3, max_evaluations=_QUICK), exact
            )
        result = solve(data, "exact" if method == "auto" else method, search, criteria)
    doubts = (
        *bare_sections(data),
        *(overrun(data, result) if result.status != "infeasible" and result.stages else ()),
    )
    for doubt in doubts:
        warnings.warn(doubt, InputWarning, stacklevel=2)
    result = findings.added_to(result.model_copy(update={"warnings": doubts}))
    settings |= {"method": result.method, "seed": seed, "time_limit": time_limit, "preferences": None}
    result._origin = origin(
        {"case": case, "design": design, "preferences": preferences}, settings, {"case": data.case}
    )
    return result


def _check_options(method: str, settings: dict[str, object]) -> None:
    options.one_of("method", method, _OWN_OPTIONS)
    for name, value in settings.items():
        if value is not None and name not in _OWN_OPTIONS[method].split():
            owner = next(other for other, own in _OWN_OPTIONS.items() if name in own.split())
            raise InputError(f"{name} does nothing in method {method}. Choose method {owner}.")
    for name, known in ("preset", PRESETS), ("horizon_handling", HANDLINGS):
        if settings[name] is not None:
            options.one_of(name, str(settings[name]), known)
    for name, least, most in (
        ("max_evaluations", 1, 10**9),
        (
            "population",
            4,
            5000,
        ),  # sorting compares every pair, and the time limit cannot stop it part of the way
        ("generations", 1, 10**6),
    ):
        options.whole(name, settings[name], least, most)  # type: ignore[arg-type]


def read_case(source: Source, columns: Source | None) -> Case:
    if isinstance(source, Case):
        return source
    if is_table(source):
        from plantassign.sizing.tables import read_case_table

        case = read_case_table(source, columns)
    else:
        document = open_document(source, "case")
        case = validate_document(Case, document)
        assume_units("case", document.data, (*cell_fields(Case), *cell_fields(Product), *cell_fields(Stage)))
        assume("Sizes without a unit are in L or L/h, and size factors and duties in L/kg.")
    stages = (stage for stage in case.stages if stage.kind != "tank")
    if single := [
        stage.id for stage in stages if not {"max_in_phase", "max_out_of_phase"} & stage.model_fields_set
    ]:
        assume(f"There is only one unit in {listed(single)}.")
    return case
