"""Usual names for linings, classes and operations, which mean the same in every kind of file."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Annotated, Any

from pydantic import AfterValidator

from plantassign.model.base import Word, Words, as_word


def _synonyms(**names: str) -> dict[str, str]:
    return {other: ours for ours, others in names.items() for other in others.split()}


LININGS = _synonyms(
    enamel="glass_lined glasslined glass_lining glass_lined_steel glassed_steel gl gls glms enamelled enameled "
    "enamelled_steel enameled_steel enamel_lined email emaille",
    stainless="stainless_steel ss sst inox",
    carbon_steel="cs mild_steel",
    ptfe="teflon ptfe_lined teflon_lined",
)
CLASSES = _synonyms(
    reactor="stirred_reactor batch_reactor reaction_vessel stirred_tank_reactor",
    tank="storage_tank buffer_tank holding_tank hold_tank",
    crystallizer="crystalliser",
    dryer="drier",
    filter_dryer="filter_drier filterdryer filter/dryer filter/drier",
    filter="nutsche nutsche_filter",
)
OPERATIONS = _synonyms(
    charge="charging",
    mix="mixing stir stirring",
    hold="holding",
    heat="heating",
    cool="cooling",
    react="reaction",
    distill="distil distillation",
    extract="extraction",
    crystallize="crystallise crystallisation crystallization",
    filter="filtration filtering",
    centrifuge="centrifugation centrifuging",
    wash="washing",
    dry="drying",
    discharge="discharging",
)

_STEEL = r"(?:stainless_steel|stainless|steel|ss|sus|aisi)"
_STEEL_GRADE = re.compile(rf"(?:{_STEEL}_?)?(3\d\d|904|2205)_?(l|ti)?(?:_?{_STEEL})?")
_MATERIAL_NUMBERS = {"1.4301": "ss304", "1.4307": "ss304l", "1.4401": "ss316", "1.4404": "ss316l",
                     "1.4435": "ss316l", "1.4571": "ss316ti", "1.4539": "ss904l", "316/316l": "ss316l"}  # fmt: skip
_ALLOY_GRADE = re.compile(r"(?:hastelloy|alloy)_?([bc])_?(\d*)")


def _lining(word: str) -> str:
    if steel := _STEEL_GRADE.fullmatch(word):
        return f"ss{steel[1]}{steel[2] or ''}"
    if alloy := _ALLOY_GRADE.fullmatch(word):
        return f"hastelloy_{alloy[1]}{alloy[2]}"
    return LININGS.get(word) or _MATERIAL_NUMBERS.get(word, word)


@lru_cache(maxsize=1024)
def _family(lining: str) -> tuple[str, str]:
    """The material and its grade, if one is named."""
    if lining in ("steel", "stainless"):
        return "steel", ""
    if graded := re.fullmatch(r"ss(\d{3,4}(?:l|ti)?)|hastelloy_([bc]\d*)", lining):
        return ("steel", graded[1]) if graded[1] else ("hastelloy", graded[2])
    return lining, ""


def suits(lining: str, demand: str) -> bool:
    """Whether a unit's lining meets a demand. Two grades of one material differ only if both are named."""
    (material, grade), (wanted, wanted_grade) = _family(lining), _family(demand)
    return material == wanted and (not grade or wanted_grade in ("", grade, grade.rstrip("lti"), grade[0]))


class Tolerated(tuple[str, ...]):
    """The linings that a task tolerates. A material contains its grades: "ss316" is in ("steel",)."""

    __slots__ = ()

    def __contains__(self, lining: object) -> bool:
        return isinstance(lining, str) and any(suits(lining, demand) for demand in self)


def with_usual_operations(recipe: Any) -> Any:
    """A recipe's data with our names for operations, except those that the recipe defines itself."""
    if not isinstance(recipe, Mapping) or not isinstance(recipe.get("tasks"), list | tuple):
        return recipe
    own = recipe.get("operations")
    defined = {_word_or_none(name) for name in own} if isinstance(own, Mapping) else set()

    def usual(task: Any) -> Any:
        word = _word_or_none(task.get("operation")) if isinstance(task, Mapping) else None
        return {**task, "operation": OPERATIONS[word]} if word in OPERATIONS and word not in defined else task

    return {**recipe, "tasks": [usual(task) for task in recipe["tasks"]]}


def _word_or_none(value: Any) -> str | None:
    try:
        return as_word(value)
    except ValueError:
        return None


Lining = Annotated[Word, AfterValidator(_lining)]
Linings = Annotated[Words, AfterValidator(lambda words: Tolerated(map(_lining, words)))]
UnitClass = Annotated[Word, AfterValidator(lambda word: CLASSES.get(word, word))]
UnitClasses = Annotated[Words, AfterValidator(lambda words: tuple(CLASSES.get(word, word) for word in words))]
