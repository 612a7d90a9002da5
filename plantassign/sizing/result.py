"""What `size` returns. `docs/sizing.md` describes the fields."""

from itertools import compress
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field, PrivateAttr

from plantassign.errors import InputError, suggest
from plantassign.model.base import FORMAT_VERSION, Model, Version
from plantassign.sizing.evaluate import Designs, evaluate
from plantassign.sizing.front.solve import objective_values
from plantassign.sizing.line import BuiltLine, Data

if TYPE_CHECKING:
    import pandas as pd


class Built(Model):
    """A stage's units. `size` is that of each, in L or L/h, and `cost` that of them all."""

    size: float
    out_of_phase: int
    in_phase: int
    kind: str
    cost: float


class LineDesign(Model):
    """By stage or product id. Lists have an entry for each section of the line."""

    investment: float | None = None
    hours: float | None = None
    revenue: float | None = None
    operating_cost: float | None = None
    stages: dict[str, Built] = Field(default_factory=dict)
    batch_sizes: dict[str, tuple[float, ...]] = Field(default_factory=dict)
    cycle_times: dict[str, tuple[float, ...]] = Field(default_factory=dict)
    product_hours: dict[str, float] = Field(default_factory=dict)
    amounts: dict[str, float] = Field(default_factory=dict)
    net_flow: float | None = None


class Sizing(LineDesign):
    """The best design, or with several objectives the chosen compromise and the `front`, best first."""

    format_version: Version = FORMAT_VERSION
    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    name: str = ""
    method: str = ""
    horizon: float
    bound: float | None = None
    gap: float | None = None
    evaluations: int = 0
    least_hours: float | None = None
    reason: str | None = None
    interrupted: bool = False
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    objectives: tuple[str, ...] = ()
    front: tuple[LineDesign, ...] = ()

    _origin: Any = PrivateAttr(default=None)

    def to_dict(self) -> dict[str, Any]:
        """The JSON result."""
        fields = self.model_dump(mode="json")
        return {"status": fields.pop("status"), **fields}

    def to_frame(self, table: str = "stages") -> "pd.DataFrame":
        import pandas as pd

        tables: dict[str, list[dict[str, Any]]] = {
            "stages": [{"stage": name, **dict(built)} for name, built in self.stages.items()],
            "products": [
                {"product": name, "amount": amount, "hours": self.product_hours[name]}
                | {"batch_sizes": self.batch_sizes[name], "cycle_times": self.cycle_times[name]}
                for name, amount in self.amounts.items()
            ],
            "front": [
                {key: value for key, value in design if isinstance(value, float)} for design in self.front
            ],
        }
        if table not in tables:
            raise InputError(f"this result has no table '{table}'. {suggest(table, tables)}")
        return pd.DataFrame(tables[table])


def described(data: Data, designs: Designs) -> list[LineDesign]:
    """Always by our own evaluator, whichever method found them."""
    case, scores, objectives = data.case, evaluate(data, designs), objective_values(data, designs)
    products = list(enumerate(product.id for product in case.products))
    rows = []
    for n in range(len(designs.size)):
        line = BuiltLine(case, compress(case.tanks, ~designs.built[n]))
        slots = [section.slot for section in line.sections]
        stages = {
            case.stages[j].id: Built(
                size=scores.size[n, j],
                out_of_phase=1 if j in line.tanks else round(designs.out_of_phase[n, j]),
                in_phase=1 if j in line.tanks else round(designs.in_phase[n, j]),
                kind=case.stages[j].kind,
                cost=scores.cost[n, j],
            )
            for j in line.built
        }
        design = LineDesign(
            **{name: float(values[n]) for name, values in objectives.items()},
            stages=stages,
            batch_sizes={name: tuple(scores.batch_kg[n, p, slots]) for p, name in products},
            cycle_times={name: tuple(scores.cycle_h[n, p, slots]) for p, name in products},
            product_hours={name: scores.product_h[n, p] for p, name in products},
            amounts={name: designs.amount[n, p] for p, name in products},
        )
        rows.append(design)
    return rows
