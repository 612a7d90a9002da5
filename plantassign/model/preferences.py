"""What a user prefers among alternatives: the criteria of PROMETHEE II, and bounds on them."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from plantassign.model.base import (
    FORMAT_VERSION,
    DistinctKeys,
    Model,
    Version,
    Violation,
    Word,
    as_word,
    raise_any,
)

# The thresholds that each preference function needs. It takes no others.
THRESHOLDS = {"usual": "", "u_shape": "q", "v_shape": "p", "level": "qp", "linear": "qp", "gaussian": "s"}
_MEANINGS = {
    "q": "the largest difference that does not matter",
    "p": "the difference beyond which the better one is fully preferred",
    "s": "the difference at which the preference rises fastest",
}


def _not_a_flag(value: Any) -> Any:
    """YAML reads `yes` and `no` as flags, which would pass for 1 and 0."""
    if isinstance(value, bool):
        raise ValueError("must be a number.")
    return value


FiniteNumber = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_not_a_flag)]
Function = Annotated[
    Literal["usual", "u_shape", "v_shape", "level", "linear", "gaussian"], BeforeValidator(as_word)
]


class Criterion(Model):
    """Thresholds and bounds are in the criterion's own unit. `sense` overrides its natural one."""

    weight: Annotated[FiniteNumber, Field(ge=0, le=1e9)] = 1.0
    type: Function = "usual"
    q: Annotated[FiniteNumber, Field(ge=0)] | None = None
    p: Annotated[FiniteNumber, Field(gt=0)] | None = None
    s: Annotated[FiniteNumber, Field(gt=0)] | None = None
    sense: Annotated[Literal["min", "max"], BeforeValidator(as_word)] | None = None
    min: FiniteNumber | None = None
    max: FiniteNumber | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        faults = list(self._threshold_faults())
        if self.min is not None and self.max is not None and self.min > self.max:
            faults.append(Violation(("min",), f"min {self.min:g} is above max {self.max:g}. Check both."))
        raise_any(faults)
        return self

    def _threshold_faults(self) -> Iterator[Violation]:
        needed = THRESHOLDS[self.type]
        for key, meaning in _MEANINGS.items():
            given = getattr(self, key) is not None
            if key in needed and not given:
                yield Violation((key,), f"{key} is missing, which type {self.type} needs. Give {meaning}.")
            elif given and key not in needed:
                users = ", ".join(name for name, keys in THRESHOLDS.items() if key in keys)
                yield Violation(
                    (key,),
                    f"{key} means nothing for type {self.type}. Remove it, or choose a type that uses it: {users}.",
                )
        if needed == "qp" and self.q is not None and self.p is not None and self.q >= self.p:
            yield Violation(("q",), f"q {self.q:g} is not below p {self.p:g}. Lower q or raise p.")


class Preferences(Model):
    """Only the ratios of the weights count."""

    format_version: Version = FORMAT_VERSION
    criteria: Annotated[dict[Word, Criterion], DistinctKeys]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.criteria:
            raise_any([Violation(("criteria",), "criteria is empty. Name at least one.")])
        if not any(criterion.weight for criterion in self.criteria.values()):
            raise_any([Violation(("criteria",), "every weight is 0. Give at least one criterion a weight.")])
        return self
