"""A recipe or a plant as plain data, and as YAML or JSON text."""

import json
from typing import Any

from plantassign.model.base import FORMAT_VERSION
from plantassign.model.measures import TIME
from plantassign.model.plant import Plant
from plantassign.model.recipe import Recipe

_TIMES = ("duration", "turnaround", "rinse")
_RANGES = ("temperature", "pressure")


def plain(model: Recipe | Plant) -> dict[str, Any]:
    """Only what differs from the defaults, in base units."""
    data = model.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    for row in data["tasks" if isinstance(model, Recipe) else "units"]:
        row.update({key: _readable_time(row[key]) for key in _TIMES if key in row})
        row.update({key: row[key][0] for key in _RANGES if key in row and row[key][0] == row[key][1]})
    return {"format_version": FORMAT_VERSION, **_without_point_zero(data)}


def _readable_time(hours: float) -> float | str:
    """38 min reads better than 0.6333333333333333, and is the same number."""
    spellings = (f"{round(hours * 60)} min", f"{round(hours * 3600)} s")
    if round(hours, 6) == hours or hours > 1e6:
        return hours
    return next((text for text in spellings if TIME.read(text) == hours), hours)


def _without_point_zero(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_point_zero(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_point_zero(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def as_json(data: dict[str, Any]) -> bytes:
    return (json.dumps(data, indent=2, ensure_ascii=False) + "\n").encode()


def as_yaml(data: dict[str, Any]) -> bytes:
    import yaml

    text = yaml.safe_dump(data, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110)
    return text.encode()
