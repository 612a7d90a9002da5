"""A plan as a Gantt chart: a row for each unit, and a colour for each product."""

from plantassign.report.parts import chart
from plantassign.report.parts.chart import GREY, WIDTH, Chart, Spec, colours, names, pages, tips
from plantassign.report.parts.letters import width
from plantassign.report.planning.calendar import Calendar
from plantassign.studies.planning.result import Plan

# After Okabe and Ito's colours come lighter ones by Paul Tol. They repeat in a large plan, so bars also carry names.
_COLOURS = (
    *(chart.SKY, chart.ORANGE, chart.GREEN, chart.PINK, chart.VERMILLION, "#F0E442"),
    *("#77AADD", "#BBCC33", "#FFAABB", "#44BB99", "#EE8866", "#99DDFF"),
)
_CHANGEOVER, _OUTAGE = "(changeover)", "(outage)"
_LABEL_SIZE = 10


def gantt_charts(plan: Plan, most: int | None) -> list[Chart]:
    """The plants that are used, with at most so many rows to a chart."""
    plants = {campaign.plant for campaign in plan.campaigns}
    shown = {(row.plant, row.unit) for row in plan.outages if row.plant in plants}
    rows = [(row.plant, row.unit) for row in plan.units if row.campaigns or (row.plant, row.unit) in shown]
    if most is None:
        return [_Gantt(plan, rows).chart()]
    by_plant = [[row for row in rows if row[0] == plant] for plant in dict.fromkeys(row[0] for row in rows)]
    return [_Gantt(plan, list(page)).chart() for own in by_plant for page in pages(own, most)]


class _Gantt:
    def __init__(self, plan: Plan, rows: list[tuple[str, str]]) -> None:
        self._plan, self._calendar = plan, Calendar(plan)
        self._plants = list(dict.fromkeys(plant for plant, _ in rows))
        self._labels = {row: ": ".join(row) if len(self._plants) > 1 else row[1] for row in rows}
        self._campaigns = [campaign for campaign in plan.campaigns if campaign.plant in self._plants]
        last_h = max(end for campaign in plan.campaigns for _, end in campaign.unit_hours.values())
        last_h = max(last_h, plan.finish_h or 0.0)
        # A due date long after the finish would only squeeze the bars.
        dues = [c.due_h for c in plan.campaigns if c.due_h is not None and c.due_h <= 1.5 * last_h]
        self._last_h = max([last_h, *dues]) * 1.01 or 1.0

    def _bar(self, plant: str, unit: str, what: str, start_h: float, end_h: float) -> list[Spec]:
        if (plant, unit) not in self._labels:
            return []
        calendar, shown_h = self._calendar, min(end_h, self._last_h)
        fits = width(what) * _LABEL_SIZE / 12 + 6 < (shown_h - start_h) / self._last_h * WIDTH
        return [
            {
                "Unit": self._labels[plant, unit],
                "What": what,
                "When": f"{calendar.text(start_h)} to {calendar.text(end_h)}",
                "start": calendar.position(start_h),
                "end": calendar.position(shown_h),
                "middle": calendar.position((start_h + shown_h) / 2),
                "label": what if fits and what not in (_CHANGEOVER, _OUTAGE) else "",
            }
        ]

    def _bars(self) -> list[Spec]:
        bars = []
        for out in self._plan.outages:
            bars += self._bar(out.plant, out.unit, _OUTAGE, out.start_h, out.end_h)
        for row in self._plan.changeovers:
            bars += self._bar(row.plant, row.unit, _CHANGEOVER, row.start_h, row.end_h)
        for campaign in self._campaigns:
            for unit, hours in campaign.unit_hours.items():
                bars += self._bar(campaign.plant, unit, campaign.recipe, *hours)
        return bars

    def _dues(self) -> list[Spec]:
        return [
            {"What": c.recipe, "Due": self._calendar.text(c.due_h), "start": self._calendar.position(c.due_h)}
            for c in self._campaigns
            if c.due_h is not None and c.due_h <= self._last_h
        ]

    def chart(self) -> Chart:
        bars, axis = self._bars(), self._calendar.axis
        by_start = sorted(self._campaigns, key=lambda campaign: campaign.start_h)
        palette = {c.recipe: _COLOURS[n % len(_COLOURS)] for n, c in enumerate(by_start)}
        palette |= {_CHANGEOVER: GREY, _OUTAGE: "#333333"}
        drawn = {bar["What"] for bar in bars}
        colour = colours(
            "What",
            {what: each for what, each in palette.items() if what in drawn},
            legend={"columns": 5, "symbolLimit": 0, "symbolType": "square"},
        )
        x, y = axis("start", self._last_h), names("Unit", list(self._labels.values()))
        layers: list[Spec] = [
            {
                "mark": {"type": "bar", "stroke": "white", "strokeWidth": 0.5},
                "encoding": {
                    "x": x,
                    "x2": {"field": "end"},
                    "y": y,
                    "color": colour,
                    "tooltip": tips("Unit", "What", "When"),
                },
            },
            {
                "mark": {"type": "text", "fontSize": _LABEL_SIZE},
                "encoding": {"x": axis("middle"), "y": y, "text": {"field": "label"}},
            },
        ]
        if dues := [due for due in self._dues() if due["What"] in drawn]:
            shared = {"x": axis("start"), "color": colour, "tooltip": tips("What", "Due")}
            marks: list[Spec] = [
                {"type": "rule", "strokeDash": [4, 3], "stroke": "#333333"},
                {
                    "type": "point",
                    "shape": "triangle-down",
                    "filled": True,
                    "size": 130,
                    "opacity": 1,
                    "y": -6,
                },
            ]
            layers.append({"data": {"values": dues}, "mark": marks[0], "encoding": {"x": axis("start")}})
            layers.append({"data": {"values": dues}, "mark": marks[1], "encoding": shared})
        spec = {"data": {"values": bars}, "width": WIDTH, "height": {"step": 18}, "layer": layers}
        is_one_of_several = len(self._plants) == 1 and any(
            row.plant != self._plants[0] for row in self._plan.units
        )
        return Chart(
            "gantt",
            spec | ({"title": {"text": self._plants[0], "anchor": "start"}} if is_one_of_several else {}),
        )
