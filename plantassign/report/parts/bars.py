"""Ranked horizontal bars, each with its value at the edge of the chart, where no bar can cover it."""

from collections.abc import Sequence
from typing import NamedTuple

from plantassign.report.parts.chart import Chart, Spec, colours, names, number, pages, tips


class Bar(NamedTuple):
    label: str
    value: float
    shown: str
    kind: str


def bars(
    name: str, rows: Sequence[Bar], axis: Spec, palette: dict[str, str], most: int | None
) -> list[Chart]:
    """`axis` has the `title` and `format` of the values. Labels that repeat are numbered."""
    seen: dict[str, int] = {}
    values: list[Spec] = []
    for row in rows:
        seen[row.label] = seen.get(row.label, 0) + 1
        label = row.label + (f" ({seen[row.label]})" if seen[row.label] > 1 else "")
        values.append({"Name": label, "value": row.value, "Value": row.shown, "kind": row.kind})
    ends = [0.0, *(row.value for row in rows)]
    scale = {"domain": [min(ends), max(ends)] if any(ends) else [0, 0.01]}
    width = 520
    return [
        Chart(
            name,
            {
                "data": {"values": own},
                "width": width,
                "height": {"step": 21},
                "encoding": {
                    "y": names("Name", [value["Name"] for value in own]),
                    "tooltip": tips("Name", "Value"),
                },
                "layer": [
                    {
                        "mark": "bar",
                        "encoding": {
                            "x": number("value", axis["title"], axis=axis | {"tickCount": 6}, scale=scale),
                            "color": colours(
                                "kind",
                                {
                                    kind: palette[kind]
                                    for kind in palette
                                    if any(row.kind == kind for row in rows)
                                },
                            ),
                        },
                    },
                    {
                        "mark": {"type": "text", "align": "left", "x": width + 8},
                        "encoding": {"text": {"field": "Value"}},
                    },
                ],
            },
        )
        for own in pages(values, most)
    ]
