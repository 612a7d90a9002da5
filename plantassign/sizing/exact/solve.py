"""The exact method: one program for each choice of optional tanks."""

import time
from itertools import combinations
from math import inf, isfinite
from threading import Event

from plantassign.sizing.evaluate import Designs
from plantassign.sizing.exact.program import Formulation, LogModel
from plantassign.sizing.exact.ranges import ranges
from plantassign.sizing.exact.repair import cheapest_feasible, nearby
from plantassign.sizing.exact.scip import ROOT_ONLY, ctrl_c, library, optimize
from plantassign.sizing.line import BuiltLine, Data
from plantassign.sizing.outcome import MethodOutcome, SizingProgress

# The positions of the optional tanks that are not built.
LeftOut = tuple[int, ...]

PROVEN_GAP = 1e-4
# The rest of the proven gap is left for the repair.
_SOLVER_GAP = 7e-5
_MARGIN = 2e-6
# Each is tried only if those before it leave a gap.
_FORMS = (
    Formulation(),
    Formulation(margin=_MARGIN),
    Formulation(paced=True),
    Formulation(paced=True, margin=_MARGIN),
)
_REPORT_EVERY_S = 0.2


def solve_exact(data: Data, seconds: float, progress: SizingProgress | None = None) -> MethodOutcome:
    """The cheapest design, or the best so far at the time limit or Ctrl-C."""
    deadline = time.monotonic() + seconds
    library()
    with ctrl_c() as pressed:
        search = _TankChoiceSearch(data, deadline, pressed, progress)
        try:
            search.run()
            search.report()
        except KeyboardInterrupt:
            pressed.set()
    return search.outcome()


def _tank_choices(data: Data) -> list[LeftOut]:
    optional = [tank for tank in data.case.tanks if data.case.stages[tank].optional]
    return [left_out for count in range(len(optional), -1, -1) for left_out in combinations(optional, count)]


class _TankChoiceSearch:
    def __init__(self, data: Data, deadline: float, pressed: Event, progress: SizingProgress | None) -> None:
        self._data, self._deadline, self._pressed, self._progress = data, deadline, pressed, progress
        self._bounds = dict.fromkeys(_tank_choices(data), 0.0)
        self._investment = inf
        self._best: Designs | None = None
        self._next_report = 0.0

    def run(self) -> None:
        self._offer(Designs.largest(self._data))
        if len(self._bounds) > 1:
            for left_out in self._bounds:
                self._solve(left_out, Formulation(root_only=True))
        # Lines with few tanks are quick to solve, and their costs then cut the others short.
        for left_out in sorted(self._bounds, key=lambda left_out: (-len(left_out), self._bounds[left_out])):
            has_tanks = len(left_out) < len(self._data.case.tanks)
            for form in _FORMS:
                if has_tanks or not form.paced:
                    self._solve(left_out, form)

    def outcome(self) -> MethodOutcome:
        proven = all(map(self._is_settled, self._bounds))
        return MethodOutcome(self._best, proven, self._bound(), interrupted=self._pressed.is_set())

    def report(self) -> None:
        self._next_report = time.monotonic() + _REPORT_EVERY_S
        if self._progress:
            self._progress(self._investment if self._best else None, self._bound())

    def _bound(self) -> float | None:
        bound = min(self._investment, *self._bounds.values())
        return bound if 0 < bound < inf else None

    def _is_settled(self, left_out: LeftOut) -> bool:
        return self._bounds[left_out] * (1 + PROVEN_GAP) >= self._investment

    def _may_go_on(self) -> bool:
        return not self._pressed.is_set() and time.monotonic() < self._deadline

    def _offer(self, designs: Designs) -> None:
        found = cheapest_feasible(self._data, designs)
        if found and found[0] < self._investment:
            self._investment, self._best = found

    def _solve(self, left_out: LeftOut, form: Formulation) -> None:
        if self._is_settled(left_out) or not self._may_go_on():
            return
        line = BuiltLine(self._data.case, left_out)
        if (open_ranges := ranges(self._data, line)) is None:
            self._bounds[left_out] = inf
            return
        program = LogModel(self._data, line, open_ranges, form)
        try:
            self._optimize(left_out, form, program)
        finally:
            program.model.free()

    def _optimize(self, left_out: LeftOut, form: Formulation, program: LogModel) -> None:
        model, cutoff, seen = program.model, self._investment / (1 + _SOLVER_GAP), 0
        left = min(max(self._deadline - time.monotonic(), 0.0), 1e9)
        model.setParams({"limits/time": left, "limits/gap": _SOLVER_GAP})
        if form.root_only:
            model.setParams(ROOT_ONLY)
        if isfinite(cutoff):
            model.setObjlimit(cutoff / program.unit)

        def take_stock() -> None:
            nonlocal seen
            if model.getNBestSolsFound() > seen:
                seen = model.getNBestSolsFound()
                self._offer(nearby(self._data, program.read(model.getBestSol())))
            if not form.margin:
                bound = inf if model.isInfinity(model.getDualbound()) else model.getDualbound() * program.unit
                self._bounds[left_out] = max(self._bounds[left_out], min(bound, cutoff))

        def go_on() -> bool:
            take_stock()
            if time.monotonic() >= self._next_report:
                self.report()
            return self._may_go_on()

        optimize(model, go_on)
        take_stock()
