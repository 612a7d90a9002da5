"""The model's formulas for the length of a step, shared by the shortcut simulator and the exact search.

Every time is `fixed + scaled * x`. It is held as the complex number `fixed + scaled * 1j`, because
Python adds those far faster than any class of ours.
"""

from typing import NamedTuple

from plantassign.analysis.blocks import Block, Link, Work

Span = complex


class Branch(NamedTuple):
    """A branch's transfer within a step. `late`: it comes after a loads step's further loads."""

    link: Link
    start: Span
    end: Span
    late: bool


class StepTime(NamedTuple):
    """A step's length with the transfers of its branches, and with only the first load of a loads step."""

    length: Span
    branches: tuple[Branch, ...]


def hours(span: Span, x: float) -> float:
    return span.real + span.imag * x


def link_span(link: Link) -> Span:
    return complex(link.fixed_h, link.scaled_h)


def series_span(block: Block) -> Span:
    return complex(0, block.series_move_h)


def work_span(block: Block, work: Work, width: int) -> Span:
    duration = work.task.duration * work.part
    return (
        complex(0, duration / width)
        if work.task.scaling == "linear" and not block.loads
        else complex(duration)
    )


def step_times(block: Block, width: int, stages: int) -> tuple[StepTime, ...]:
    """The steps of a block that runs in `width` units in parallel, or in `stages` units in series."""
    steps = []
    for programme in block.programmes(stages):
        now, late, branches = 0j, False, []
        for item in programme:
            if isinstance(item, Work):
                now += work_span(block, item, width)
            else:
                late = late or item.kind == "split"
                branches.append(Branch(item, now, now + link_span(item), late))
                now += link_span(item)
        steps.append(StepTime(now, tuple(branches)))
    return tuple(steps)


class StepTimes(dict[tuple[Block, int, int], tuple[StepTime, ...]]):
    """`step_times`, remembered."""

    def __missing__(self, key: tuple[Block, int, int]) -> tuple[StepTime, ...]:
        found = self[key] = step_times(*key)
        return found
