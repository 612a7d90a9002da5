"""The exact method: one program for each choice of optional tanks."""

import time
from collections.abc import Callable
from itertools import combinations
from math import inf, isfinite
from threading import Event

from plantassign.sizing.evaluate import Designs
from plantassign.sizing.exact.program import Form, Program
from plantassign.sizing.exact.ranges import ranges
from plantassign.sizing.exact.repair import cheapest_feasible, nearby
from plantassign.sizing.exact.scip import GLANCE, ctrl_c, library, optimize
from plantassign.sizing.line import Data, Line
from plantassign.sizing.outcome import Outcome

Progress = Callable[[float | None, float | None], None]
# The positions of the optional tanks that are not built.
Layout = tuple[int, ...]

PROVEN_GAP = 1e-4
# The rest of the proven gap is left for the repair.
_SOLVER_GAP = 7e-5
_MARGIN = 2e-6
# Each is tried only if those before it leave a gap.
_FORMS = Form(), Form(margin=_MARGIN), Form(paced=True), Form(paced=True, margin=_MARGIN)
_REPORT_EVERY_S = 0.2


def solve_exact(data: Data, seconds: float, progress: Progress | None = None) -> Outcome:
    """The cheapest design, or the best so far at the time limit or Ctrl-C.

    `progress` is given the best investment and the bound, each None until there is one.
    """
    deadline = time.monotonic() + seconds
    library()
    with ctrl_c() as pressed:
        search = _Search(data, deadline, pressed, progress)
        try:
            search.run()
            search.report()
        except KeyboardInterrupt:
            pressed.set()
    return search.outcome()


def _layouts(data: Data) -> list[Layout]:
    optional = [tank for tank in data.case.tanks if data.case.stages[tank].optional]
    return [layout for count in range(len(optional), -1, -1) for layout in combinations(optional, count)]


class _Search:
    def __init__(self, data: Data, deadline: float, pressed: Event, progress: Progress | None) -> None:
        self._data, self._deadline, self._pressed, self._progress = data, deadline, pressed, progress
        self._bounds = dict.fromkeys(_layouts(data), 0.0)
        self._investment = inf
        self._best: Designs | None = None
        self._next_report = 0.0

    def run(self) -> None:
        self._offer(Designs.largest(self._data))
        if len(self._bounds) > 1:
            for layout in self._bounds:
                self._solve(layout, Form(glance=True))
        # Lines with few tanks are quick to solve, and their costs then cut the others short.
        for layout in sorted(self._bounds, key=lambda layout: (-len(layout), self._bounds[layout])):
            has_tanks = len(layout) < len(self._data.case.tanks)
            for form in _FORMS:
                if has_tanks or not form.paced:
                    self._solve(layout, form)

    def outcome(self) -> Outcome:
        proven = all(map(self._is_settled, self._bounds))
        return Outcome(self._best, proven, self._bound(), interrupted=self._pressed.is_set())

    def report(self) -> None:
        self._next_report = time.monotonic() + _REPORT_EVERY_S
        if self._progress:
            self._progress(self._investment if self._best else None, self._bound())

    def _bound(self) -> float | None:
        bound = min(self._investment, *self._bounds.values())
        return bound if 0 < bound < inf else None

    def _is_settled(self, layout: Layout) -> bool:
        return self._bounds[layout] * (1 + PROVEN_GAP) >= self._investment

    def _may_go_on(self) -> bool:
        return not self._pressed.is_set() and time.monotonic() < self._deadline

    def _offer(self, designs: Designs) -> None:
        found = cheapest_feasible(self._data, designs)
        if found and found[0] < self._investment:
            self._investment, self._best = found

    def _solve(self, layout: Layout, form: Form) -> None:
        if self._is_settled(layout) or not self._may_go_on():
            return
        line = Line(self._data.case, layout)
        if (open_ranges := ranges(self._data, line)) is None:
            self._bounds[layout] = inf
            return
        program = Program(self._data, line, open_ranges, form)
        try:
            self._optimize(layout, form, program)
        finally:
            program.model.free()

    def _optimize(self, layout: Layout, form: Form, program: Program) -> None:
        model, cutoff, seen = program.model, self._investment / (1 + _SOLVER_GAP), 0
        left = min(max(self._deadline - time.monotonic(), 0.0), 1e9)
        model.setParams({"limits/time": left, "limits/gap": _SOLVER_GAP})
        if form.glance:
            model.setParams(GLANCE)
        if isfinite(cutoff):
            model.setObjlimit(cutoff / program.unit)

        def take_stock() -> None:
            nonlocal seen
            if model.getNBestSolsFound() > seen:
                seen = model.getNBestSolsFound()
                self._offer(nearby(self._data, program.read(model.getBestSol())))
            if not form.margin:
                bound = inf if model.isInfinity(model.getDualbound()) else model.getDualbound() * program.unit
                self._bounds[layout] = max(self._bounds[layout], min(bound, cutoff))

        def go_on() -> bool:
            take_stock()
            if time.monotonic() >= self._next_report:
                self.report()
            return self._may_go_on()

        optimize(model, go_on)
        take_stock()
