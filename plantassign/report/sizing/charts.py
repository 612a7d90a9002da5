"""The line, the cost breakdown and the front."""

from itertools import combinations

from plantassign.report.parts.bars import Bar, bars
from plantassign.report.parts.chart import (
    FONT,
    GREEN,
    ORANGE,
    SKY,
    VERMILLION,
    Chart,
    Spec,
    colours,
    number,
    tips,
)
from plantassign.report.parts.letters import cut
from plantassign.report.parts.page import template
from plantassign.report.words import amount
from plantassign.sizing.result import Built, Sizing

TITLES = {
    "revenue": "Revenue",
    "investment": "Investment",
    "operating_cost": "Operating cost",
    "hours": "Hours",
}
_PALETTE = {"batch": SKY, "semicontinuous": ORANGE, "tank": GREEN}
_IN_A_ROW, _PITCH, _ROW_HEIGHT = 8, 118, 140


def measure(built: Built) -> str:
    return "L/h" if built.kind == "semicontinuous" else "L"


def line(sizing: Sizing, whole: bool) -> list[Chart]:
    stages = list(sizing.stages.items())
    charts = []
    for own in (
        [stages] if whole else [stages[n : n + 5 * _IN_A_ROW] for n in range(0, len(stages), 5 * _IN_A_ROW)]
    ):
        drawn = [_stage(place, *stage) for place, stage in enumerate(own)]
        height = -(-len(own) // _IN_A_ROW) * _ROW_HEIGHT
        charts.append(
            Chart(
                "line",
                drawing=template("line.svg.jinja", __package__).render(
                    stages=drawn, height=height, font=FONT
                ),
            )
        )
    return charts


def _stage(place: int, name: str, built: Built) -> Spec:
    counts = [
        f"{n} {how}"
        for n, how in ((built.out_of_phase, "out of phase"), (built.in_phase, "in phase"))
        if n > 1
    ]
    return {
        "x": 64 + place % _IN_A_ROW * _PITCH,
        "y": 46 + place // _IN_A_ROW * _ROW_HEIGHT,
        "kind": built.kind,
        "colour": _PALETTE[built.kind],
        "copies": min(4, built.out_of_phase * built.in_phase),
        "title": name,
        "lines": [cut(name, 14), f"{amount(built.size)} {measure(built)}", *counts],
    }


def costs(sizing: Sizing, rows: int | None) -> list[Chart]:
    total = sizing.investment or 1.0
    drawn = [
        Bar(name, built.cost, f"{built.cost / total:.1%}", built.kind)
        for name, built in sizing.stages.items()
    ]
    return bars(
        "costs", sorted(drawn, key=lambda bar: -bar.value), {"title": "Cost", "format": "~s"}, _PALETTE, rows
    )


def front(sizing: Sizing) -> Chart:
    """Each pair of objectives. The compromise is drawn last, so that it lies on top."""
    values = [
        {name: getattr(design, name) for name in sizing.objectives}
        | {TITLES[name]: amount(getattr(design, name)) for name in sizing.objectives}
        | {"Rank": place, "role": "the front" if place > 1 else "the chosen compromise"}
        for place, design in reversed(list(enumerate(sizing.front, 1)))
    ]
    pairs = list(combinations(sizing.objectives, 2))
    width, height = (620, 320) if len(pairs) == 1 else (230, 190)

    def axis(name: str) -> Spec:
        return number(name, TITLES[name], scale={"zero": False}, axis={"format": "~s", "tickCount": 4})

    panels = [
        {
            "width": width,
            "height": height,
            "mark": {"type": "circle", "opacity": 0.9, "aria": False},
            "encoding": {
                "x": axis(a),
                "y": axis(b),
                "color": colours("role", {"the front": SKY, "the chosen compromise": VERMILLION}),
                "size": {"condition": {"test": "datum.Rank == 1", "value": 150}, "value": 18},
                "tooltip": tips("Rank", *(TITLES[name] for name in sizing.objectives)),
            },
        }
        for a, b in pairs
    ]
    return Chart("front", {"data": {"values": values}, "columns": 3, "concat": panels})
