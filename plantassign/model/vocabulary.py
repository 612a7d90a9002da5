"""Usual names for linings, classes and operations, which mean the same in every kind of file."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator

from plantassign.model.base import Word, Words, as_word
from plantassign.model.words import entries, squeezed, word_file, words_in

_STEEL = "(?:stainlesssteel|stainless|steel|edelstahl|ss|sus|aisi)"
_STEEL_GRADE = re.compile(rf"(?:{_STEEL}?(3\d\d)(?={_STEEL}?\1))?{_STEEL}?(3\d\d|904|2205)(l|ti)?{_STEEL}?")
_ALLOY_GRADE = re.compile(r"(?:hastelloy|hastalloy|hasteloy|hast|alloy)([bc]\d*)|h?(c(?:22|276|2000))")
_BRACKETED = re.compile(r"(.+)[(\[](.+)[)\]]")
_MAX_WORDS = 8


@cache
def _names(section: str) -> dict[str, str]:
    """Our name for each of a section's names, our own among them."""
    listed = word_file()[section].items()
    return {squeezed(name): ours for ours, others in listed for name in (ours, *entries(others))}


def usual_operation(text: str) -> str | None:
    return _names("operations").get(squeezed(text))


@lru_cache(maxsize=1024)
def usual_lining(text: str) -> str | None:
    """Our name for a lining, or None if it is none that we know."""
    key = squeezed(text)
    if steel := _STEEL_GRADE.fullmatch(key):
        return f"ss{steel[2]}{steel[3] or ''}"
    if alloy := _ALLOY_GRADE.fullmatch(key):
        return f"hastelloy_{alloy[1] or alloy[2]}"
    if key in _names("linings"):
        return _names("linings")[key]
    if parts := _BRACKETED.fullmatch(text):
        outer, inner = usual_lining(parts[1]), usual_lining(parts[2])
        return outer if outer in _coatings() and inner not in _coatings() else _wetted(outer, inner)
    words = re.split(r"[ _,]+", text)[:_MAX_WORDS]
    pairs = ((_names("linings").get(squeezed("".join(words[:n]))), words[n:]) for n in range(1, len(words)))
    return next(filter(None, (a and _wetted(a, usual_lining("_".join(b))) for a, b in pairs)), None)


def _coatings() -> list[str]:
    return entries(word_file()["coatings"])


def _wetted(first: str | None, second: str | None) -> str | None:
    """Of two materials in one name, the coating or the grade."""
    if not first or not second:
        return None
    if _family(first)[0] == _family(second)[0]:
        return first if _family(first)[1] else second
    coatings = [name for name in (first, second) if name in _coatings()]
    return coatings[0] if len(coatings) == 1 else None


class Kind(NamedTuple):
    """The class that a name stands for, and any lining that the name gives away."""

    unit_class: str
    lining: str | None


@lru_cache(maxsize=1024)
def kind_of(text: str) -> Kind | None:
    """A GLR, a "reactor (glass lined)" and a "jacketed GL reactor" are all reactors of enamel."""
    adjectives = entries(word_file()["adjectives"])
    for words in words_in(text), [word for word in words_in(text) if word not in adjectives]:
        if len(words) > _MAX_WORDS:
            return None
        splits = [(words[n:], words[:n]) for n in range(len(words))]
        for name, rest in splits + [(words[:n], words[n:]) for n in range(1, len(words))]:
            ours = _class_named("".join(name))
            lining = usual_lining("_".join(rest or name))
            if ours and (lining or not rest or _class_named("".join(rest)) == ours):
                return Kind(ours, lining)
    return None


def is_finishing(unit_class: str) -> bool:
    return any(squeezed(name) in words_in(unit_class) for name in entries(word_file()["finishing"]))


def _class_named(key: str) -> str | None:
    return _names("classes").get(key) or _names("kinds").get(key)


def _class(word: str) -> str:
    return _names("classes").get(squeezed(word), word.rstrip("._") or word)


def _lining(word: str) -> str:
    return usual_lining(word) or word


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
        ours = usual_operation(word) if word and word not in defined else None
        return {**task, "operation": ours} if ours else task

    return {**recipe, "tasks": [usual(task) for task in recipe["tasks"]]}


def _word_or_none(value: Any) -> str | None:
    try:
        return as_word(value)
    except ValueError:
        return None


Lining = Annotated[Word, AfterValidator(_lining)]
Linings = Annotated[Words, AfterValidator(lambda words: Tolerated(map(_lining, words)))]
UnitClass = Annotated[Word, AfterValidator(_class)]
UnitClasses = Annotated[Words, AfterValidator(lambda words: tuple(map(_class, words)))]
