"""Reads a portfolio and the recipes and plants that it names, for `allocate` and `plan`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path, PureWindowsPath
from typing import TypeVar

from plantassign.analysis.assumptions import plant_assumptions, recipe_assumptions
from plantassign.analysis.doubts import doubts, unknown_classes
from plantassign.analysis.problem import Problem
from plantassign.api import options
from plantassign.api.inputs import origin
from plantassign.errors import InputError
from plantassign.files.document import Source
from plantassign.files.findings import Findings, assume, collecting, warn
from plantassign.files.limits import MAX_FAULTS
from plantassign.files.load import read_plant, read_portfolio, read_recipe
from plantassign.files.validate import Where
from plantassign.model.base import Violation
from plantassign.model.plant import Plant
from plantassign.model.recipe import Recipe
from plantassign.model.studies import Portfolio
from plantassign.search.record import Origin

Named = TypeVar("Named", Recipe, Plant)


@dataclass(frozen=True)
class PortfolioInputs:
    """`problems` has a row for each recipe and a column for each plant. `findings` go into the result."""

    portfolio: Portfolio
    problems: list[list[Problem]]
    where: Where
    sources: dict[str, object]
    findings: Findings

    def origin(self, settings: Mapping[str, object]) -> Origin:
        return origin(self.sources, settings, {"portfolio": self.portfolio})


def read_with_files(
    source: Source,
    columns: Source | None,
    check: Callable[[Portfolio], Sequence[Violation]] = lambda _: (),
    files: Iterable[str | PathLike[str]] | None = None,
) -> PortfolioInputs:
    """`check` finds what the command refuses in the portfolio itself. With `files`, it can name no others."""
    with collecting(findings := Findings()):
        portfolio, where = read_portfolio(source, columns)
        refuse(check(portfolio), where)
        orders, sites = portfolio.recipes, portfolio.plants
        folder = Path() if isinstance(source, Mapping) else Path(source).parent
        path = folder.joinpath if files is None else _among(files, portfolio, where).__getitem__
        read = options.each(
            *(
                partial(read_recipe, path(o.file), o.operations and path(o.operations), columns)
                for o in orders
            ),
            *(
                partial(read_plant, path(s.file), s.connections and path(s.connections), columns)
                for s in sites
            ),
        )
        recipes = _named(read[: len(orders)], [order.name for order in orders], "recipes", where)
        plants = _named(read[len(orders) :], [site.name for site in sites], "plants", where)
        problems = [[Problem(recipe, plant) for plant in plants] for recipe in recipes]
        _note_doubts(problems)
    sources: dict[str, object] = {"portfolio": source}
    sources |= {f"recipe {n}": path(order.file) for n, order in enumerate(orders, 1)}
    sources |= {f"plant {n}": path(site.file) for n, site in enumerate(sites, 1)}
    return PortfolioInputs(portfolio, problems, where, sources, findings)


def _among(files: Iterable[str | PathLike[str]], portfolio: Portfolio, where: Where) -> dict[str, Path]:
    """The given file that each path in the portfolio stands for, by its last part. No path is ever opened."""
    given = {Path(file).name.casefold(): Path(file) for file in files}
    written = {
        (section, row, key): text
        for section, keys in (("recipes", ("file", "operations")), ("plants", ("file", "connections")))
        for row, entry in enumerate(getattr(portfolio, section))
        for key in keys
        if (text := getattr(entry, key))
    }
    first: dict[str, PureWindowsPath] = {}
    found, faults = {}, []
    for place, text in written.items():
        path = PureWindowsPath(text)  # which takes both kinds of slash
        name = path.name.casefold()
        if name not in given:
            faults.append(Violation(place, f"'{path.name or text}' is not among the files given. Add it."))
        elif first.setdefault(name, path) != path:
            faults.append(Violation(place, f"'{text}' has the name of a file in another folder. Rename one."))
        else:
            found[text] = given[name]
    refuse(faults, where)
    return found


def _note_doubts(problems: list[list[Problem]]) -> None:
    """What holds of a recipe in every plant, or of a plant for every recipe."""
    found = [[doubts(problem) for problem in row] for row in problems]
    # A class of unit that one recipe has no use for may well be another's.
    of_recipes = [
        [
            [doubt for doubt in own if doubt not in unknown_classes(problem)]
            for own, problem in zip(*rows, strict=True)
        ]
        for rows in zip(found, problems, strict=True)
    ]
    for lists in (*of_recipes, *zip(*found, strict=True)):
        for doubt in _common(lists):
            warn(doubt)
    for row in problems:
        for sentence in recipe_assumptions(row[0].recipe):
            assume(f"{row[0].recipe.name}: {sentence}")
    for column in zip(*problems, strict=True):
        for sentence in _common([plant_assumptions(problem.plant, problem.recipe) for problem in column]):
            assume(f"{column[0].plant.name}: {sentence}")


def _common(lists: Sequence[list[str]]) -> list[str]:
    return [text for text in lists[0] if all(text in other for other in lists)]


def refuse(faults: Sequence[Violation], where: Where) -> None:
    if faults:
        raise InputError(*(f"{where(fault.place)}: {fault.message}" for fault in faults[:MAX_FAULTS]))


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
