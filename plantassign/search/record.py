"""What a report needs to know of a run, beyond the result that is saved."""

from dataclasses import dataclass, field

from plantassign.analysis.problem import Problem
from plantassign.search.judge import Progress, Scored


@dataclass
class Record:
    problem: Problem
    best: Scored | None = None
    history: list[Progress] = field(default_factory=list)
    options: dict[str, object] = field(default_factory=dict)
