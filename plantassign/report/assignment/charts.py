"""The Vega-Lite charts of an assignment. `rows` cuts a tall chart into several that each fit a page."""

from collections.abc import Sequence

from plantassign.analysis.problem import Problem
from plantassign.report.assignment.steps import step_rows
from plantassign.report.parts.chart import (
    BLUE,
    ORANGE,
    SKY,
    VERMILLION,
    WIDTH,
    Chart,
    Spec,
    colours,
    names,
    number,
    pages,
    tips,
)
from plantassign.report.words import amount, few
from plantassign.rules.flowsheet import Flowsheet
from plantassign.search.result import Result

_STATES = {"used": BLUE, "eligible": SKY, "no pipes, or barred": ORANGE, "not eligible": "#EEEEEE"}


def unit_use(result: Result) -> dict[str, tuple[float, float | None]]:
    """Each unit's highest fill, and the share of the time for which it is held."""
    use: dict[str, tuple[float, float | None]] = {}
    for step in result.steps:
        held = None if step.held_h is None else step.held_h / step.turns / (result.cycle_time_h or 1)
        use[step.unit] = max(step.fill, use.get(step.unit, (0.0,))[0]), held
    return use


def bottlenecks(result: Result, rows: int | None) -> list[Chart]:
    # Many staggered units that are alike share a bar.
    labels = {unit: few(row.units) for row in step_rows(result, grouped=True) for unit in row.units}
    use = {labels[unit]: shares for unit, shares in unit_use(result).items()}
    limits = [
        [labels.get(unit, unit) for unit in limit.units] if limit else []
        for limit in (result.size_limit, result.cycle_limit)
    ]
    titles = ["Highest fill", "Share of the time held"]
    charts = []
    for own in pages(list(use), rows):
        panels = [
            _shares(
                own,
                {unit: share for unit in own if (share := use[unit][side]) is not None},
                limits[side],
                title,
            )
            for side, title in enumerate(titles)
        ]
        charts.append(
            Chart(
                "bottlenecks",
                {"hconcat": [panel for panel in panels if panel["data"]["values"]], "spacing": 30},
            )
        )
    return charts


def _shares(units: Sequence[str], shares: dict[str, float], limiting: Sequence[str], title: str) -> Spec:
    values = [
        {
            "Unit": unit,
            "share": share,
            "Share": f"{share:.0%}",
            "role": "limits" if unit in limiting else "has room, or does not limit",
        }
        for unit, share in shares.items()
    ]
    axis = number(
        "share",
        title,
        axis={"format": ".0%", "tickCount": 5},
        scale={"domain": [0, max([1, *shares.values()])], "nice": False},
    )
    palette = {"limits": VERMILLION, "has room, or does not limit": SKY}
    return {
        "data": {"values": values},
        "width": WIDTH // 2 - 30,
        "height": {"step": 19},
        "encoding": {"y": names("Unit", units), "x": axis, "tooltip": tips("Unit", "Share")},
        "layer": [
            {"mark": "bar", "encoding": {"color": colours("role", palette)}},
            {"mark": {"type": "text", "align": "left", "dx": 4}, "encoding": {"text": {"field": "Share"}}},
        ],
    }


def trade_off(result: Result) -> list[Chart]:
    values = [
        {"Units": point.units, "rate": point.throughput_kg_per_h, "kg/h": amount(point.throughput_kg_per_h)}
        for point in result.trade_off
    ]
    units = {
        "field": "Units",
        "type": "ordinal",
        "title": "Units used",
        "axis": {"labelAngle": 0, "labelOverlap": True},
    }
    labels = [{"mark": {"type": "text", "dy": -8}, "encoding": {"text": {"field": "kg/h"}}}] * (
        len(values) <= 16
    )
    spec = {
        "data": {"values": values},
        "width": min(WIDTH, 80 * len(values) + 80),
        "height": 220,
        "encoding": {
            "x": units,
            "y": number("rate", "Best throughput, kg/h"),
            "tooltip": tips("Units", "kg/h"),
        },
        "layer": [{"mark": {"type": "bar", "color": BLUE, "width": {"band": 0.7}}}, *labels],
    }
    return [Chart("trade_off", spec)] if values else []


def progress(result: Result) -> list[Chart]:
    history = result.record.history if result.record else ()
    points = [(point.simulations, point.throughput_kg_per_h) for point in history]
    simulations = result.simulations + (result.calls.stored if result.calls else 0)
    values = (
        [
            {"Simulations": n, "rate": rate, "kg/h": amount(rate)}
            for n, rate in [*points, (simulations, points[-1][1])]
        ]
        if points
        else []
    )
    spec = {
        "data": {"values": values},
        "width": WIDTH,
        "height": 150,
        "mark": {"type": "line", "interpolate": "step-after", "point": {"color": BLUE}, "color": BLUE},
        "encoding": {
            "x": number(
                "Simulations",
                "Simulations",
                axis={"tickCount": max(1, min(8, simulations - 1)), "tickMinStep": 1},
            ),
            "y": number("rate", "Best so far, kg/h"),
            "tooltip": tips("Simulations", "kg/h"),
        },
    }
    return [Chart("progress", spec)] if len(points) > 1 else []


def eligibility(
    problem: Problem, flowsheet: Flowsheet | None, reasons: list[dict[str, str]], rows: int | None
) -> list[Chart]:
    labels = [f"{block.index + 1}. {block.label}" for block in problem.blocks]
    placed = [block.index for block in problem.blocks if not block.store]

    # Where no route leads through at all, pruning leaves nothing, and would blame every block alike.
    usable = (
        problem.superstructure.units if problem.is_served(problem.superstructure.units) else problem.allowed
    )

    def cell(block: int, unit: int) -> Spec:
        used = flowsheet.layout[block].mask if flowsheet else 0
        masks = used, usable[block], problem.eligible[block], -1
        state = next(state for state, mask in zip(_STATES, masks, strict=True) if mask >> unit & 1)
        name = problem.unit_ids[unit]
        return {
            "Block": labels[block],
            "Unit": name,
            "state": state,
            "Status": reasons[block].get(name, state),
        }

    return [
        Chart(
            "eligibility",
            {
                "data": {"values": [cell(block, unit) for block in blocks for unit in units]},
                "width": {"step": 19 if len(units) > 20 else 30},
                "height": {"step": 19},
                "mark": {"type": "rect", "stroke": "white", "strokeWidth": 1.5, "aria": False},
                "encoding": {
                    "x": names(
                        "Unit",
                        [problem.unit_ids[unit] for unit in units],
                        axis={"orient": "top", "labelAngle": -90},
                    ),
                    "y": names("Block", [labels[block] for block in blocks]),
                    "color": colours("state", _STATES),
                    "tooltip": tips("Block", "Unit", "Status"),
                },
            },
        )
        for blocks in pages(placed, rows)
        for units in pages(range(len(problem.units)), rows and 38)
    ]
