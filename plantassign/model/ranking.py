"""What `rank` returns."""

from typing import Any

from plantassign.model.base import FORMAT_VERSION, Model, Version


class Ranked(Model):
    """`design` is a design file's content, for `evaluate` or `size`."""

    rank: int
    name: str
    net_flow: float
    values: dict[str, int | float]
    design: dict[str, Any]


class Ranking(Model):
    """Best first. `left_out` counts the designs outside the bounds."""

    format_version: Version = FORMAT_VERSION
    criteria: tuple[str, ...]
    ranking: tuple[Ranked, ...]
    left_out: int = 0

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json")
