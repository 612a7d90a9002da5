"""What a report needs to know of a run, beyond the result that is saved."""

from dataclasses import dataclass, field

from plantassign.analysis.problem import Problem
from plantassign.search.evaluator import Progress, Scored
from plantassign.search.exact.proof import Proven


@dataclass
class Origin:
    """The name and SHA-256 of each input, and the version and options of the run."""

    inputs: dict[str, tuple[str, str]] = field(default_factory=dict)
    options: dict[str, object] = field(default_factory=dict)


@dataclass
class Record:
    problem: Problem
    best: Scored | None = None
    history: list[Progress] = field(default_factory=list)
    known: Proven | None = None
    origin: Origin = field(default_factory=Origin)
