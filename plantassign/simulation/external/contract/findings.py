"""What the answers to a few designs show of a simulator."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from plantassign.model.base import Model
from plantassign.rules.flowsheet import Flowsheet
from plantassign.simulation.external.replies import Answer
from plantassign.simulation.protocol import Fault, Infeasible, Performance
from plantassign.simulation.shortcut import ShortcutSimulator

_ROUNDING = 1e-3  # adapters often print few digits
_PLAUSIBLE = 10.0  # minutes for hours, or tonnes for kg, are well beyond this factor


class Check(Model):
    """A `remark` has passed, but its `detail` is worth reading."""

    name: str
    passed: bool
    detail: str
    remark: bool = False


class Trial(NamedTuple):
    flowsheet: Flowsheet
    answer: Answer


# By the design's number, counted from 1.
_Performances = dict[int, tuple[Flowsheet, Performance]]


def passed(name: str, detail: str) -> Check:
    return Check(name=name, passed=True, detail=detail)


def failed(name: str, detail: str) -> Check:
    return Check(name=name, passed=False, detail=detail)


def _remark(name: str, detail: str) -> Check:
    return Check(name=name, passed=True, detail=detail, remark=True)


def check_answers(trials: Sequence[Trial]) -> list[Check]:
    """The last trial repeats the first."""
    for number, (_, answer) in enumerate(trials, 1):
        if isinstance(answer, Fault):
            return [failed("answers", f"Request {number}: {answer.message}")]
    figures = {n: (f, a) for n, (f, a) in enumerate(trials[:-1], 1) if isinstance(a, Performance)}
    repeats = _repeats(trials[0].answer, trials[-1].answer)
    if not figures:
        reason = next(answer.reason for _, answer in trials if isinstance(answer, Infeasible))
        detail = f"It found every design infeasible ({reason}), so no figures were checked. Is that meant?"
        return [_remark("answers", detail), repeats]
    valid = passed("answers", "Its figures are positive and finite.")
    return [valid, _held(figures), _size(figures), _scale(figures), repeats, _varies(trials[:-1])]


def _held(figures: _Performances) -> Check:
    for number, (flowsheet, answer) in figures.items():
        for unit, hours in answer.held_h.items():
            turns = flowsheet.turns[flowsheet.problem.number[unit]]
            if hours > turns * answer.cycle_time_h * (1 + _ROUNDING):
                limit = "the cycle time" if turns == 1 else f"{turns} times the cycle time"
                return failed(
                    "held_h",
                    f"Design {number}: {unit} is held {hours:g} h, above {limit} of "
                    f"{answer.cycle_time_h:g} h. Give the hours for which one batch holds the unit.",
                )
    if any(len(answer.held_h) < flowsheet.units for flowsheet, answer in figures.values()):
        return _remark("held_h", "It is optional, but a search needs fewer calls if every unit has one.")
    return passed("held_h", "It names the design's units, and each is free for its next batch.")


def _size(figures: _Performances) -> Check:
    for number, (flowsheet, answer) in figures.items():
        scale, size = flowsheet.problem.recipe.batch_size, answer.batch_size_kg
        least, most = (x * scale for x in flowsheet.window)
        if size > most * (1 + _ROUNDING):
            detail = f"Design {number}: {size:g} kg is above the {most:g} kg that fit."
            return failed("batch size", f"{detail} Keep to the request's max_batch_size_kg.")
        if size < least * (1 - _ROUNDING):
            detail = f"Design {number}: {size:g} kg is below the {least:g} kg that can be stirred."
            return _remark("batch size", f"{detail} Unless that is lost yield, keep to min_batch_size_kg.")
    return passed("batch size", "Every batch fits its units.")


def _scale(figures: _Performances) -> Check:
    for number, (flowsheet, answer) in figures.items():
        given = answer.throughput_kg_per_h
        estimate = ShortcutSimulator().simulate(flowsheet).throughput_kg_per_h
        if not estimate / _PLAUSIBLE < given < estimate * _PLAUSIBLE:
            detail = (
                f"Design {number}: it makes {given:.4g} kg/h, and the shortcut model {estimate:.4g} kg/h."
            )
            return _remark("scale", f"{detail} Check that the figures are in kg and hours.")
    return passed("scale", f"Its throughputs are within a factor of {_PLAUSIBLE:g} of the shortcut model's.")


def _repeats(first: Answer, again: Answer) -> Check:
    if _same(first, again):
        return passed("repeats", "The same design got the same answer twice.")
    return failed(
        "repeats",
        f"The same design got {_words(first)}, then {_words(again)}. A design is asked only once, so fix "
        "any random seed, and reset the model before each request.",
    )


def _varies(trials: Sequence[Trial]) -> Check:
    if not all(_same(trials[0].answer, trial.answer) for trial in trials):
        return passed("varies", "Different designs got different answers.")
    estimates = [ShortcutSimulator().simulate(trial.flowsheet) for trial in trials]
    if all(_same(estimates[0], estimate) for estimate in estimates):
        return _remark("varies", "The designs tried are too alike to show that answers depend on the design.")
    detail = f"Every design got {_words(trials[0].answer)}. Check that the request's units reach the model."
    return _remark("varies", detail)


def _same(a: Answer, b: Answer) -> bool:
    if isinstance(a, Performance) and isinstance(b, Performance):
        pairs = (a.batch_size_kg, b.batch_size_kg), (a.cycle_time_h, b.cycle_time_h)
        return all(math.isclose(*pair, rel_tol=1e-6) for pair in pairs)
    return type(a) is type(b)


def _words(answer: Answer) -> str:
    if isinstance(answer, Performance):
        return f"{answer.batch_size_kg:.7g} kg in {answer.cycle_time_h:.7g} h"
    return "infeasible"
