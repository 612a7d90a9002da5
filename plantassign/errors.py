"""The errors and warnings that users meet."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """Bad input. `faults` has one message for each thing that is wrong.

    If a recipe or a plant was refused, `columns` still says how the columns of its tables were read.
    """

    columns: tuple[Any, ...] = ()

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class WrongKindError(InputError):
    """A plant where a recipe should be, say."""


class InputWarning(UserWarning):
    """Input that is allowed, but probably not what was meant."""


def nearest(word: str, known: Iterable[str], closeness: float = 0.6) -> str | None:
    by_folded = {name.casefold(): name for name in known}
    near = get_close_matches(word.casefold()[:100], by_folded, n=1, cutoff=closeness)
    return by_folded[near[0]] if near else None


def suggest(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown word: the nearest known one, or else a list of them."""
    names = list(dict.fromkeys(known))
    if near := nearest(word, names):
        return f"Did you mean '{near}'?"
    if not names:
        return "There are none to choose from."
    return f"Use one of: {', '.join(names[:20])}{', …' if len(names) > 20 else '.'}"


def listed(names: Sequence[str], word: str = "and") -> str:
    if len(names) > 12:
        names = [*names[:10], f"{len(names) - 10} more"]
    return f"{', '.join(names[:-1])} {word} {names[-1]}" if len(names) > 1 else "".join(names)
