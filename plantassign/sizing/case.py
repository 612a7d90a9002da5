"""A sizing case: products, their demands, and the stages of the line."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from plantassign.model.base import (
    FORMAT_VERSION,
    Model,
    Text,
    Version,
    Violation,
    as_list,
    empty_lists,
    raise_any,
    repeated_ids,
)
from plantassign.model.measures import Hours, Mass
from plantassign.sizing.measures import NonNegative, Positive, read_size

MAX_PRODUCTS = 100
MAX_STAGES = 200
MAX_COUNT = 200
MAX_OPTIONAL_TANKS = 10

NonNegatives = Annotated[tuple[NonNegative, ...], BeforeValidator(as_list)]
UnitCount = Annotated[int, Field(ge=1, le=MAX_COUNT)]
StageKind = Annotated[
    Literal["batch", "semicontinuous", "tank"],
    BeforeValidator(
        lambda value: value.strip().casefold().replace("-", "") if isinstance(value, str) else value
    ),
]

# For each kind of stage, the keys that it must have and the further ones that it may have.
_KEYS = {
    "batch": (
        "size_factor time",
        "min_size max_size min_out_of_phase max_out_of_phase min_in_phase max_in_phase "
        "time_factor time_exponent cost_per_batch",
    ),
    "semicontinuous": ("duty", "min_size max_size min_in_phase max_in_phase optional"),
    "tank": ("size_factor", "optional"),
}
_ALWAYS = {"id", "kind", "cost_factor", "cost_exponent", "sizes"}
PER_PRODUCT = "size_factor", "duty", "time", "time_factor", "time_exponent"


class Product(Model):
    """`price`, `cost_per_kg` and the range of the demand count only where there are several objectives."""

    id: Text
    demand: Mass
    price: NonNegative = 0.0
    cost_per_kg: NonNegative = 0.0
    min_demand: (
        Annotated[Mass | Literal[0], BeforeValidator(lambda value: 0 if value == "0" else value)] | None
    ) = None
    max_demand: Mass | None = None

    @property
    def amounts(self) -> tuple[float, float]:
        """The least and the most that may be made."""
        return self.demand if self.min_demand is None else self.min_demand, self.max_demand or self.demand

    @model_validator(mode="after")
    def _check(self) -> Self:
        least, most = self.amounts
        if least > most:
            raise_any(
                [
                    Violation(
                        (),
                        f"the demand would range from {least:g} down to {most:g} kg. Check min_demand and max_demand.",
                    )
                ]
            )
        return self


class Stage(Model):
    """Lists have an entry for each product. `sizes` limits the stage to those of a catalogue."""

    id: Text
    kind: StageKind
    cost_factor: Positive
    cost_exponent: Annotated[Positive, Field(le=3)]
    min_size: Positive | None = None
    max_size: Positive | None = None
    sizes: Annotated[tuple[Positive, ...], BeforeValidator(as_list)] = Field(default=(), max_length=100)
    min_out_of_phase: UnitCount = 1
    max_out_of_phase: UnitCount = 1
    min_in_phase: UnitCount = 1
    max_in_phase: UnitCount = 1
    size_factor: NonNegatives = ()
    duty: NonNegatives = ()
    time: Annotated[tuple[Hours, ...], BeforeValidator(as_list)] = ()
    time_factor: NonNegatives = ()
    time_exponent: Annotated[tuple[Annotated[NonNegative, Field(le=1)], ...], BeforeValidator(as_list)] = ()
    cost_per_batch: NonNegatives = ()
    optional: bool = False

    @property
    def catalogue(self) -> tuple[float, ...]:
        """The catalogue sizes within the limits, rising."""
        return tuple(
            sorted({size for size in self.sizes if (self.min_size or 0) <= size <= (self.max_size or size)})
        )

    @property
    def span(self) -> tuple[float, float]:
        """The smallest and the largest size of a batch or semicontinuous stage."""
        return (
            (self.catalogue[0], self.catalogue[-1])
            if self.sizes
            else (self.min_size or 0.0, self.max_size or 0.0)
        )

    @model_validator(mode="before")
    @classmethod
    def _read_sizes(cls, data: Any) -> Any:
        """A size is a volume or a rate, by the kind of stage."""
        if not isinstance(data, dict):
            return data
        is_rate = str(data.get("kind")).strip().casefold().startswith("semi")
        read, faults = dict(data), []
        for key in [key for key in ("min_size", "max_size", "sizes") if data.get(key) is not None]:
            try:
                sizes = [
                    read_size(value, is_rate)
                    for value in (as_list(data[key]) if key == "sizes" else [data[key]])
                ]
                read[key] = sizes if key == "sizes" else sizes[0]
            except ValueError as error:
                faults.append(Violation((key,), f"{key} {error}"))
        raise_any(faults)
        for count in "out_of_phase", "in_phase":  # a least count on its own fixes the count
            if read.get(f"max_{count}") is None and str(read.get(f"min_{count}")).strip().isdecimal():
                read[f"max_{count}"] = min(max(int(read[f"min_{count}"]), 1), MAX_COUNT)
        return read

    @model_validator(mode="after")
    def _check(self) -> Self:
        needed, further = (keys.split() for keys in _KEYS[self.kind])
        needed += [] if self.sizes or self.kind == "tank" else ["min_size", "max_size"]
        needed += ["time_exponent"] if any(self.time_factor) else []
        given = self.model_dump(exclude_defaults=True)
        faults = [
            Violation((key,), f"{key} is missing, which a {self.kind} stage needs. Give it.")
            for key in needed
            if key not in given
        ]
        faults += [
            Violation((key,), f"{key} means nothing on a {self.kind} stage. Remove it.")
            for key in given
            if key not in (*needed, *further, *_ALWAYS)
        ]
        for key in "size", "out_of_phase", "in_phase":
            least, most = getattr(self, f"min_{key}"), getattr(self, f"max_{key}")
            if least and most and least > most:
                message = f"min_{key} {least:g} is above max_{key} {most:g}. Check both."
                faults.append(Violation((f"min_{key}",), message))
        if self.sizes and not self.catalogue and not faults:
            faults.append(
                Violation(("sizes",), "none of the sizes lies between min_size and max_size. Check them.")
            )
        raise_any(faults)
        return self


class Case(Model):
    """What to make, within how many hours, and the stages in process order."""

    format_version: Version = FORMAT_VERSION
    name: Text = "Line"
    horizon: Annotated[Hours, Field(gt=0)]
    products: tuple[Product, ...] = Field(max_length=MAX_PRODUCTS)
    stages: tuple[Stage, ...] = Field(max_length=MAX_STAGES)

    @property
    def tanks(self) -> list[int]:
        """The positions of the tanks among the stages."""
        return [position for position, stage in enumerate(self.stages) if stage.kind == "tank"]

    def pump_of(self, tank: int) -> int | None:
        """The semicontinuous stage that empties a tank. It is built only if the tank is."""
        return tank + 1 if self.stages[tank + 1].kind == "semicontinuous" else None

    @model_validator(mode="after")
    def _check(self) -> Self:
        raise_any(empty_lists(self, "products", "stages"))
        faults = repeated_ids("products", [product.id for product in self.products])
        faults += repeated_ids("stages", [stage.id for stage in self.stages])
        raise_any([*faults, *self._list_faults(), *self._tank_faults()])
        batch = [stage for stage in self.stages if stage.kind == "batch"]
        message = "this product spends no time in any batch stage. Give it a size_factor and a time in one."
        raise_any(
            [
                Violation(("products", row), message)
                for row in range(len(self.products))
                if not any(
                    s.size_factor[row] and (s.time[row] or any(s.time_factor[row : row + 1])) for s in batch
                )
            ]
        )
        return self

    def _list_faults(self) -> Iterator[Violation]:
        count = len(self.products)
        for row, stage in enumerate(self.stages):
            for key in (*PER_PRODUCT, "cost_per_batch"):
                length = len(getattr(stage, key))
                if length not in (0, count) and (key, length) != ("cost_per_batch", 1):
                    yield Violation(
                        ("stages", row, key),
                        f"{key} has {length} entries for {count} products. Give one for each.",
                    )

    def _tank_faults(self) -> Iterator[Violation]:
        kinds = [stage.kind for stage in self.stages]
        for before, tank, after in zip(
            [-1, *self.tanks], self.tanks, [*self.tanks[1:], len(kinds)], strict=False
        ):
            if "batch" not in kinds[before + 1 : tank] or "batch" not in kinds[tank:after]:
                yield Violation(
                    ("stages", tank),
                    "a tank needs a batch stage in the section on each side. Move or remove it.",
                )
        for row, stage in enumerate(self.stages):
            if (
                stage.optional
                and stage.kind != "tank"
                and not (row and kinds[row - 1] == "tank" and self.stages[row - 1].optional)
            ):
                yield Violation(
                    ("stages", row, "optional"),
                    "only a tank and the pump right after it can be optional. Remove it.",
                )
        if sum(self.stages[tank].optional for tank in self.tanks) > MAX_OPTIONAL_TANKS:
            yield Violation(
                ("stages",),
                f"over {MAX_OPTIONAL_TANKS} tanks are optional, which is the limit. Decide some of them.",
            )
