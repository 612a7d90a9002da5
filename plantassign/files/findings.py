"""What readers have to say beside their result: warnings, and the defaults that they applied."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TypeVar

from plantassign.errors import InputWarning
from plantassign.model.base import Model

M = TypeVar("M", bound=Model)


@dataclass
class Findings:
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    def added_to(self, result: M) -> M:
        """A copy of a result that has the fields `warnings` and `assumptions`, with these ahead of its own."""
        merged = {
            key: tuple(dict.fromkeys((*texts, *getattr(result, key)))) for key, texts in vars(self).items()
        }
        return result.model_copy(update=merged)


# Python's own way to record warnings is global, and would mix up those of two threads.
_current: ContextVar[Findings | None] = ContextVar("findings", default=None)


@contextmanager
def collecting(findings: Findings) -> Iterator[None]:
    """Adds to `findings` whatever is said inside, once each."""
    token = _current.set(findings)
    try:
        yield
    finally:
        _current.reset(token)


def warn(message: str) -> None:
    if (findings := _current.get()) is not None:
        if message in findings.warnings:
            return
        findings.warnings.append(message)
    warnings.warn(message, InputWarning, stacklevel=2)


def assume(sentence: str) -> None:
    if (findings := _current.get()) is not None and sentence not in findings.assumptions:
        findings.assumptions.append(sentence)
