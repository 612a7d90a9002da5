"""`rank`: PROMETHEE II over the designs of a result."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from plantassign.api.saved import read_result
from plantassign.errors import InputError, suggest
from plantassign.files.document import Source, open_document
from plantassign.files.validate import validate
from plantassign.model.base import Model
from plantassign.model.preferences import Criterion, Preferences
from plantassign.model.ranking import Ranked, Ranking
from plantassign.search.result import Option, Result
from plantassign.sizing.front.solve import OBJECTIVES
from plantassign.sizing.promethee import net_flows, ranks
from plantassign.sizing.result import Sizing

_FIELDS = {"throughput": "throughput_kg_per_h", "batch_size": "batch_size_kg", "cycle_time": "cycle_time_h"}
_SENSES = {"throughput": "max", "batch_size": "max", "cycle_time": "min", "units": "min", "floors": "min"}


def rank(result: Source | Result | Sizing, preferences: Source) -> Ranking:
    """Rank an assignment with its alternatives and trade-off points, or a sizing's front, by your weights.

    The answer has the `ranking`, best first, and `to_dict()`. See `docs/sizing.md`.
    """
    read = result if isinstance(result, Model) else read_result(result)
    candidates, senses = _candidates(read), OBJECTIVES if isinstance(read, Sizing) else _SENSES
    criteria = read_criteria(preferences, senses)
    values = {
        label: {name: getattr(design, _FIELDS.get(name, name)) for name in criteria}
        for label, design in candidates.items()
    }
    within = [
        label for label in values if all(_within(values[label][name], criteria[name]) for name in criteria)
    ]
    if not within:
        return Ranking(criteria=tuple(criteria), ranking=(), left_out=len(values))
    flows = net_flows(
        np.array([list(values[label].values()) for label in within]),
        list(criteria.values()),
        [senses[name] for name in criteria],
    )
    rows = [
        Ranked(
            rank=int(place),
            name=label,
            net_flow=float(flow),
            values=values[label],
            **_as_design(candidates[label]),
        )
        for label, flow, place in zip(within, flows, ranks(flows), strict=True)
    ]
    return Ranking(
        criteria=tuple(criteria),
        ranking=tuple(sorted(rows, key=lambda row: row.rank)),
        left_out=len(values) - len(within),
    )


def read_criteria(source: Source, known: Iterable[str], least: int = 1) -> dict[str, Criterion]:
    document = open_document(source, "preferences")
    criteria = validate(Preferences, document.data, document.where, document.faults).criteria
    known = list(known)
    if unknown := [name for name in criteria if name not in known]:
        raise InputError(
            *(
                f"{document.where(('criteria', name))}: '{name}' is no criterion here. {suggest(name, known)}"
                for name in unknown
            )
        )
    if len(criteria) < least:
        raise InputError(f"{document.name}: a front needs at least {least} criteria. {suggest('', known)}")
    return dict(criteria)


def _candidates(result: Model) -> dict[str, Model]:
    found: dict[str, Model] = {}
    if isinstance(result, Sizing):
        found = {f"front {n}": design for n, design in enumerate(result.front, 1)}
    elif isinstance(result, Result) and result.design:
        named: list[tuple[str, Result | Option]] = [("best", result)]
        named += [(f"alternative {n}", option) for n, option in enumerate(result.alternatives, 1)]
        named += [(f"best with {option.units} units", option) for option in result.trade_off]
        first = {design.design: label for label, design in reversed(named)}
        found = {label: design for label, design in named if first[design.design] == label}
    if len(found) < 2:
        raise InputError(
            "the result has nothing to rank. Ask assign for alternatives, or size for method nsga2."
        )
    return found


def _within(value: float, criterion: Criterion) -> bool:
    return (criterion.min is None or value >= criterion.min) and (
        criterion.max is None or value <= criterion.max
    )


def _as_design(candidate: Model) -> dict[str, Any]:
    return {
        "design": candidate.model_dump(mode="json", include={"design", "stages", "batch_sizes", "amounts"})
    }
