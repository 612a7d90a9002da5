"""What a method of sizing hands back."""

from collections.abc import Callable
from dataclasses import dataclass

from plantassign.sizing.evaluate import Designs

# Is told the least investment so far and the bound, each None until there is one.
SizingProgress = Callable[[float | None, float | None], None]


@dataclass
class MethodOutcome:
    """`designs` are feasible: the best one, a front, or None if none was found.

    `proven` means optimal to 0.01% with a design, and infeasible without. No investment is below `bound`.
    """

    designs: Designs | None
    proven: bool = False
    bound: float | None = None
    evaluations: int = 0
    interrupted: bool = False
