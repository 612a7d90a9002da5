"""Looking things up in words.yaml."""

import re
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from plantassign.model.words import entries, word_file, words_in


@cache
def section(name: str) -> Any:
    return word_file(Path(__file__).with_name("words.yaml"))[name]


@cache
def _short() -> dict[str, str]:
    return {word.casefold(): ours for ours, others in section("short").items() for word in entries(others)}


@cache
def _long_forms() -> re.Pattern[str]:
    """Those that are also shortened inside a word, as in "MaxTemperature"."""
    forms = [word for word, ours in _short().items() if word.startswith(ours)]
    return re.compile("|".join(sorted(forms, key=len, reverse=True)))


@lru_cache(maxsize=8192)
def words_of(text: str) -> tuple[str, ...]:
    """The words of a name, with the usual ones shortened."""
    short = _short()
    return tuple(short.get(w) or _long_forms().sub(lambda found: short[found[0]], w) for w in words_in(text))


def key_of(text: str) -> str:
    """The form in which names are compared."""
    return "".join(words_of(text))


def expanded(entry: str) -> list[str]:
    """ "{a|b} c" gives "a c" and "b c"."""
    if not (found := re.search(r"\{(.*?)\}", entry)):
        return [entry]
    start, end = entry[: found.start()], entry[found.end() :]
    return [name for option in found[1].split("|") for name in expanded(start + option + end)]


@cache
def keys_in(names: str) -> frozenset[str]:
    return frozenset(key_of(name) for entry in entries(names) for name in expanded(entry))


def mentions(text: str, names: str) -> bool:
    """Whether the text holds one of the comma-separated names, as whole words."""
    return not keys_in(names).isdisjoint(_phrases(text))


@lru_cache(maxsize=256)
def _phrases(text: str) -> set[str]:
    words = words_of(text)
    return {"".join(words[n : n + count]) for count in (1, 2, 3) for n in range(len(words))}


def consists_of(text: str, *lists: str) -> bool:
    return all(any(word in keys_in(section(name)) for name in lists) for word in words_of(text))


@cache
def cell_words(*kinds: str) -> frozenset[str]:
    """To be compared with a cell's whole text, in lower case."""
    return frozenset(word.casefold() for kind in kinds for word in entries(section("cells")[kind]))
