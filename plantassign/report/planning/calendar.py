"""The hours of a plan as dates, if it has a start date."""

from datetime import UTC, datetime, timedelta

from plantassign.report.parts.chart import Spec
from plantassign.report.parts.content import Column, TableValue
from plantassign.studies.planning.result import Plan


class Calendar:
    """Every day has 24 hours: the clocks do not change in spring or autumn."""

    def __init__(self, plan: Plan) -> None:
        self._start = datetime.fromisoformat(plan.start_date).replace(tzinfo=UTC) if plan.start_date else None
        last_h = max([plan.finish_h or 0.0, *(campaign.due_h or 0.0 for campaign in plan.campaigns)])
        if self._start and self._start.year + 2 * last_h / 8760 >= datetime.max.year:
            self._start = None

    @property
    def has_dates(self) -> bool:
        return self._start is not None

    def text(self, hour: float) -> str:
        if self._start is None:
            return f"{hour:,.1f} h"
        return f"{self._start + timedelta(minutes=round(hour * 60)):%Y-%m-%d %H:%M}"

    def column(self, title: str) -> Column:
        return Column(title) if self._start else Column(f"{title}, h", "amount")

    def cell(self, hour: float | None) -> TableValue:
        return self.text(hour) if self._start and hour is not None else hour

    def position(self, hour: float) -> float:
        """On the `axis`, where a date is in milliseconds."""
        return (self._start.timestamp() + hour * 3600) * 1000 if self._start else hour

    def axis(self, field: str, last_h: float | None = None) -> Spec:
        """Only one layer of a chart gives the `last_h`, and the others share its scale."""
        encoding: Spec = {"field": field, "type": "temporal" if self._start else "quantitative"}
        if last_h is None:
            return encoding | ({"scale": {"type": "utc"}} if self._start else {})
        scale = {"domainMin": self.position(0), "domainMax": self.position(last_h), "nice": False}
        if self._start is None:
            return encoding | {"scale": scale, "axis": {"title": "Hours"}}
        form = "%-d %b %H:%M" if last_h < 200 else "%-d %b" if last_h < 8000 else "%b %Y"
        axis = {"title": f"From {self.text(0)}", "format": form, "tickCount": 8}
        return encoding | {"scale": scale | {"type": "utc"}, "axis": axis}
