"""A design's steps as a result shows them: what each unit and each store holds, and for how long."""

from collections.abc import Mapping
from itertools import pairwise

from plantassign.rules.fit import fills
from plantassign.rules.flowsheet import Flowsheet, Step
from plantassign.rules.timetable import Timetable
from plantassign.search.result import StoreUse, UnitUse

_LITRES_PER_M3 = 1000
_DIGITS = 9  # of hours; sums that should be equal differ beyond them


def unit_uses(
    flowsheet: Flowsheet, x: float, held_h: Mapping[str, float], own: Timetable | None
) -> list[UnitUse]:
    """`own` is the model's timetable, if its times are the simulator's too."""
    return [_use(flowsheet, x, held_h, own, step, unit) for step in flowsheet.steps for unit in step.units]


def store_uses(flowsheet: Flowsheet, x: float, own: Timetable | None) -> tuple[StoreUse, ...]:
    return tuple(
        StoreUse(
            step=step.index + 1,
            line=flowsheet.problem.process.routes[step.block.line].kind,
            tasks=tuple(task.id for task in step.block.tasks),
            litres=step.block.largest * x * _LITRES_PER_M3,
            **_hours(own, step),
        )
        for step in flowsheet.steps
        if step.block.store
    )


def _use(
    flowsheet: Flowsheet, x: float, held_h: Mapping[str, float], own: Timetable | None, step: Step, unit: int
) -> UnitUse:
    problem, block, arrangement = flowsheet.problem, step.block, step.choice.arrangement
    details, loads = problem.units[unit], flowsheet.loads(block, x)
    fill = x / fills(block, arrangement.width, problem.volume[unit]) / (loads or 1)
    return UnitUse(
        step=step.index + 1,
        line=problem.process.routes[block.line].kind,
        tasks=tuple(work.task.id for work in step.work),
        mode=step.choice.mode.name,
        unit=details.id,
        floor=details.floor,
        fill=fill,
        loads=loads,
        held_h=held_h.get(details.id),
        turns=arrangement.turns,
        stay=next(n for n, stay in enumerate(flowsheet.stays[unit], 1) if step.index in stay),
        litres=fill * problem.volume[unit] * _LITRES_PER_M3,
        lowest_fill=None if loads else fill * block.smallest / block.largest,
        min_fill=None if loads else details.min_volume / problem.volume[unit],
        **_hours(own, step),
    )


def _hours(own: Timetable | None, step: Step) -> dict[str, float]:
    if own is None:
        return {}
    sequence, starts, lengths = own.flowsheet.network.sequences[step.index], own.times, own.lengths
    waits = sum(starts[late] - starts[early] - lengths[early] for early, late in pairwise(sequence))
    return {"own_h": sum(lengths[n] for n in sequence), "wait_h": max(0.0, round(waits, _DIGITS))}
