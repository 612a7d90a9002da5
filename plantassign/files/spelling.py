"""Which key or header a misspelt one may have been meant for. A wrong suggestion is worse than none."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches

from plantassign.model.measures import MEASURES, Measure
from plantassign.model.words import squeezed, words_in

_QUALIFIERS = ("max", "min", "out")
_SHORTEST = 3


def near_names(written: str, known: Iterable[str] | Mapping[str, str], closeness: float) -> list[str]:
    """The likeliest first. `known` may give each name by its squeezed form, which saves time."""
    by_key = known if isinstance(known, Mapping) else {squeezed(name): name for name in known}
    key = squeezed(written[:100])
    near = get_close_matches(key, by_key, 5, closeness) if len(key) >= _SHORTEST else []
    return [by_key[found] for found in near if same_qualifiers(written, by_key[found])]


def same_qualifiers(written: str, name: str) -> bool:
    """A max_batch_size is no batch_size, and a t_min is no t_max."""
    theirs, ours = (
        {
            mark
            for mark in _QUALIFIERS
            for word in words_in(text)
            if word.startswith(mark) or word.endswith(mark)
        }
        for text in (written, name)
    )
    return theirs <= ours and (bool(theirs) or not ours or len(words_in(written)) == len(words_in(name)))


def is_foreign(unit: str | None, measure: Measure | None) -> bool:
    """Whether the unit belongs to some other quantity."""
    return bool(unit and not (measure and measure.knows(unit)) and any(m.knows(unit) for m in MEASURES))
