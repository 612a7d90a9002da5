"""The flowsheet: a column for each stay in a set of units, and a lane for each floor and for stores.

A long recipe is cut into bands that each fit a page's width. Labels have places of their own, in headings,
boxes and margins, so that none can overlap.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import Any

from plantassign.analysis.masks import members
from plantassign.report.parts.chart import BLUE, FONT, GREY, VERMILLION, Chart, pages
from plantassign.report.parts.letters import cut, width
from plantassign.report.parts.page import template
from plantassign.report.words import FEW_UNITS, counted
from plantassign.rules.flowsheet import Flowsheet, Step, Transfer

_COLUMNS = 5
_WIDTH, _MARGIN, _BOX_WIDTH, _BOX_HEIGHT, _PITCH = 960, 100, 124, 38, 164
_LINE, _SPACE, _TRACK = 14, 8, 16
_LETTERS, _TASK_LINES = 19, 12
_STORE = -1  # stands for the unit of a step that has none


@dataclass(eq=False)
class StayBox:
    """Neighbouring steps on the same units."""

    steps: list[Step]
    climb: int = 0
    wait_h: float = 0.0

    @property
    def units(self) -> tuple[int, ...]:
        return self.steps[0].units or (_STORE,)

    @property
    def name(self) -> str:
        """Its steps' numbers. A side line's may lie among them."""
        first, last = self.steps[0].index + 1, self.steps[-1].index + 1
        return (
            str(first)
            if first == last
            else f"{first}{'–' if last - first < len(self.steps) else ' … '}{last}"
        )


@dataclass
class Band:
    """The shapes of one band, as the template draws them."""

    lanes: list[dict[str, Any]] = field(default_factory=list)
    columns: list[dict[str, Any]] = field(default_factory=list)
    boxes: list[dict[str, Any]] = field(default_factory=list)
    arrows: list[dict[str, Any]] = field(default_factory=list)
    notes: list[dict[str, Any]] = field(default_factory=list)
    height: float = 0.0


def flowsheet_charts(
    flowsheet: Flowsheet,
    limiting: set[str],
    together: bool = False,
    waits: Mapping[int, float | None] | None = None,
) -> list[Chart]:
    """A chart for each band, or one of them all. `limiting` units are outlined; `waits` are hours by step."""
    stays = _stays(flowsheet)
    stay_of = {step: stay for stay in stays for step in stay.steps}
    for transfer in flowsheet.transfers:
        stay_of[transfer.target].climb += transfer.climb
    for stay in stays:
        stay.wait_h = sum((waits or {}).get(step.index + 1) or 0.0 for step in stay.steps)
    # One column too many is drawn a little smaller, which reads better than two half-empty bands.
    spare = int(len(stays) == _COLUMNS + 1)
    bands = [_Painter(flowsheet, own, stay_of, limiting).band for own in pages(stays, _COLUMNS + spare)]
    drawing = template("flowsheet.svg.jinja", __package__)
    style = {
        "width": _WIDTH + spare * _BOX_WIDTH,
        "font": FONT,
        "colours": {"flow": BLUE, "climb": VERMILLION, "stay": GREY},
    }
    return [
        Chart("flowsheet", drawing=drawing.render(bands=own, box=(_BOX_WIDTH, _BOX_HEIGHT), **style))
        for own in ([bands] if together else [[band] for band in bands])
    ]


def _stays(flowsheet: Flowsheet) -> list[StayBox]:
    stays: list[StayBox] = []
    latest: dict[int, StayBox] = {}
    for step in flowsheet.steps:
        stay = latest.get(step.block.line)
        if stay and step.units and stay.steps[-1].units == step.units:
            stay.steps.append(step)
        else:
            stay = latest[step.block.line] = StayBox([step])
            stays.append(stay)
    # A side line is drawn before the stay that it feeds, even if that stay began earlier. A line that has
    # split off stays after its source, and its return is drawn backwards.
    routes = flowsheet.problem.process.routes
    fed = {
        t.target: t.source.index
        for t in flowsheet.transfers
        if t.link and t.link.kind == "side" and routes[t.source.block.line].kind == "side"
    }
    return sorted(
        stays, key=lambda stay: max(stay.steps[0].index, *(fed.get(step, -1) + 0.5 for step in stay.steps))
    )


class _Painter:
    def __init__(
        self, flowsheet: Flowsheet, stays: Sequence[StayBox], stay_of: dict[Step, StayBox], limiting: set[str]
    ) -> None:
        self._problem, self._stay_of, self._limiting = flowsheet.problem, stay_of, limiting
        self._unit_stays = flowsheet.stays
        self._left = {stay: _MARGIN + n * _PITCH for n, stay in enumerate(stays)}
        self._first, self._last = stays[0], stays[-1]
        self._middle: dict[tuple[StayBox, int], float] = {}
        self._stubs: set[str] = set()
        self.band = Band()
        headings = {stay: self._heading(stay) for stay in stays}
        self.band.height = max(len(heading["lines"]) for heading in headings.values()) * _LINE + 2 * _SPACE
        floors = {self._problem.units[unit].floor for stay in stays for unit in stay.steps[0].units}
        for floor in sorted(floors, reverse=True):
            self._lane(f"Floor {floor}", {stay: self._on_floor(stay, floor) for stay in stays})
        if stores := {stay: [stay.units] for stay in stays if stay.steps[0].block.store}:
            self._lane("Stores", stores)
        self.band.columns = [
            heading | {"x": self._left[stay], "height": self.band.height}
            for stay, heading in headings.items()
        ]
        for transfer in flowsheet.transfers:
            self._transfer(transfer)
        self.band.height += _SPACE

    def _heading(self, stay: StayBox) -> dict[str, Any]:
        line = self._problem.process.routes[stay.steps[0].block.line].kind
        tags = [] if line == "main" else [f"{line} line"]
        tags += ["in parallel"] * (stay.steps[0].choice.arrangement.width > 1)
        tags += [f"{len(stay.units)} units in turn"] * (stay.steps[0].choice.arrangement.turns > 1)
        tags += [
            f"in series, {step.stage + 1} of {len(step.choice.groups)}"
            for step in stay.steps
            if len(step.choice.groups) > 1
        ]
        tasks = ", ".join(work.task.id for step in stay.steps for work in step.work)
        lines = [("title", f"Step{'s' * (len(stay.steps) > 1)} {stay.name}"), *(("tag", tag) for tag in tags)]
        lines += [("climb", f"↑ climbs {counted(stay.climb, 'floor')}")] * bool(stay.climb)
        if left := [step for unit in stay.units if (step := self._last_left(stay, unit))]:
            lines.append(("return", f"back after step {max(left)}"))
        lines += [("wait", f"waits {stay.wait_h:.2f} h")] * (stay.wait_h >= 0.005)
        return {
            "lines": lines + [("task", text) for text in _wrapped(tasks)],
            "tasks": tasks,
            "branch": line != "main",
        }

    def _last_left(self, stay: StayBox, unit: int) -> int | None:
        """If the batch comes back to the unit here, the number of the last step that it had there."""
        earlier = pairwise(self._unit_stays.get(unit, ()))
        return next((before[-1] + 1 for before, own in earlier if own[0] == stay.steps[0].index), None)

    def _on_floor(self, stay: StayBox, floor: int) -> list[tuple[int, ...]]:
        """The units of each box. Many staggered units share one."""
        own = tuple(unit for unit in stay.steps[0].units if self._problem.units[unit].floor == floor)
        is_crowded = len(own) > FEW_UNITS and stay.steps[0].choice.arrangement.turns > 1
        return [own] if is_crowded else [(unit,) for unit in own]

    def _lane(self, name: str, boxes: dict[StayBox, list[tuple[int, ...]]]) -> None:
        top = self.band.height
        for stay, own in boxes.items():
            for place, units in enumerate(own):
                y = top + _SPACE + place * (_BOX_HEIGHT + _SPACE)
                self._middle |= {(stay, unit): y + _BOX_HEIGHT / 2 for unit in units}
                self.band.boxes.append({"x": self._left[stay], "y": y, **self._box(stay, units)})
        self.band.height = top + _SPACE + max(map(len, boxes.values())) * (_BOX_HEIGHT + _SPACE)
        self.band.lanes.append({"top": top, "bottom": self.band.height, "name": name})

    def _box(self, stay: StayBox, numbers: tuple[int, ...]) -> dict[str, Any]:
        if stay.steps[0].block.store:
            hours = stay.steps[0].block.tasks[0].duration
            least = f"at least {hours:,.4g} h" if hours else "drums or bags"
            return {"name": "Store", "size": least, "full": "Drums or bags", "kind": "store", "limits": False}
        units = [self._problem.units[number] for number in numbers]
        ids, smallest = [unit.id for unit in units], min(units, key=lambda unit: unit.volume or 0.0)
        volume = smallest.volume or 0.0
        size = f"{float(f'{volume:.3g}'):,g} m³ {smallest.unit_class.replace('_', ' ')}"
        size = "≥ " * any(unit.volume != volume for unit in units) + size
        return {
            "name": cut(ids[0], 14) if len(ids) == 1 else f"{len(ids)} units",
            "size": cut(size, _LETTERS + 1),
            "full": f"{', '.join(ids)}, {size}",
            "kind": "return" if self._last_left(stay, numbers[0]) else "unit",
            "limits": not self._limiting.isdisjoint(ids),
            "stacked": len(ids) > 1,
            "ids": ids,
        }

    def _transfer(self, transfer: Transfer) -> None:
        source, target = self._stay_of[transfer.source], self._stay_of[transfer.target]
        # Drums need no pipes, but the material still moves.
        pipes = transfer.pipes or list(product(source.units, target.units))
        if source in self._left and self._left.get(target) == self._left[source] + _PITCH:
            for a, b in [
                (unit, unit) for unit in members(transfer.source.group.mask & transfer.target.group.mask)
            ] + pipes:
                self._curve(source, a, target, b)
        elif source in self._left or target in self._left:
            self._detour(transfer, pipes)

    def _curve(self, source: StayBox, a: int, target: StayBox, b: int) -> None:
        x, y, end_x, end_y = (
            self._left[source] + _BOX_WIDTH,
            self._middle[source, a],
            self._left[target],
            self._middle[target, b],
        )
        kind = (
            "stay"
            if a == b
            else "climb"
            if _STORE not in (a, b) and self._problem.piping.rise((a, b)) > 0
            else "flow"
        )
        self._arrow(f"M{x},{y} C{x + 18},{y} {end_x - 26},{end_y} {end_x - 8},{end_y} H{end_x}", kind)

    def _detour(self, transfer: Transfer, pipes: list[tuple[int, int]]) -> None:
        """A transfer between columns that are not neighbours runs on a track below the lanes, or off the edge."""
        source, target = self._stay_of[transfer.source], self._stay_of[transfer.target]
        kind = "climb" if transfer.climb else "flow"
        leaving = sorted({self._middle[source, a] for a, _ in pipes}) if source in self._left else []
        entering = sorted({self._middle[target, b] for _, b in pipes}) if target in self._left else []
        start, end = self._left.get(source, 0) + _BOX_WIDTH, self._left.get(target, 0)
        if not entering and source is self._last and self._take_stub("out"):
            self._stub(start, leaving, kind, f"to {transfer.target.index + 1}", start + 26, "start")
        elif not leaving and target is self._first and self._take_stub("in"):
            self._stub(end - 22, entering, kind, f"from {transfer.source.index + 1}", end - 8, "end")
        else:
            track = self.band.height = self.band.height + _TRACK
            rim = self._left[self._last] + _BOX_WIDTH + 22
            for y in leaving:
                self._arrow(
                    f"M{start},{y} h8 V{track}" + ("" if entering else f" H{rim}"), kind, head=not entering
                )
            for y in entering:
                self._arrow(
                    f"M{start + 8 if leaving else _MARGIN - 22},{track} H{end - 15} V{y} H{end}", kind
                )
            if not entering:
                self._note(f"to {transfer.target.index + 1}", rim + 4, track + 4, "start")
            if not leaving:
                self._note(f"from {transfer.source.index + 1}", _MARGIN - 26, track + 4, "end")

    def _take_stub(self, side: str) -> bool:
        free = side not in self._stubs
        self._stubs.add(side)
        return free

    def _stub(
        self, x: float, heights: list[float], kind: str, label: str, label_x: float, anchor: str
    ) -> None:
        for y in heights:
            self._arrow(f"M{x},{y} h22", kind)
            self._note(
                label, label_x - (18 if anchor == "end" else 0), y + (12 if anchor == "end" else 4), anchor
            )

    def _arrow(self, path: str, kind: str, head: bool = True) -> None:
        arrow = {"path": path, "kind": kind, "head": head and kind != "stay"}
        if arrow not in self.band.arrows:  # units that share a box share their arrows
            self.band.arrows.append(arrow)

    def _note(self, text: str, x: float, y: float, anchor: str) -> None:
        self.band.notes.append({"text": text, "x": x, "y": y, "anchor": anchor})


def _wrapped(text: str) -> list[str]:
    lines = [""]
    for word in _words(text):
        if lines[-1] and width(f"{lines[-1]} {word}") > _LETTERS + 1:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".strip()
    return lines if len(lines) <= _TASK_LINES else [*lines[: _TASK_LINES - 1], "and more"]


def _words(text: str) -> Iterator[str]:
    for word in text.split():
        while width(word) > _LETTERS + 1:
            head = cut(word, _LETTERS + 1)[:-1]
            yield head
            word = word[len(head) :]
        yield word
