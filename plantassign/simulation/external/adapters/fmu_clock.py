"""When an FMU's run starts and stops, and its step. FMPy's own defaults would be silently wrong.

With no stop time it runs for one second, and it doubles the FMU's step until there are at most 1,000.
"""

import math
from typing import Any, NamedTuple

from plantassign.model.base import Faults, Violation
from plantassign.model.measures import TIME
from plantassign.simulation.external.adapters.quantities import from_unit, to_unit
from plantassign.simulation.external.adapters.schema import MappingFile

_MOST_OWN_STEPS = 1_000_000


class FmuClock(NamedTuple):
    """The times are in `unit`. `names` are those under which the FMU's time can be read."""

    unit: str
    start: float
    stop: float
    step: float
    names: frozenset[str]

    def hours(self, time: float) -> float:
        """Since the start."""
        return from_unit(time - self.start, TIME, self.unit)


def declared_unit(variable: Any) -> str:
    return variable.unit or getattr(variable.declaredType, "unit", None) or ""


def own_step(description: Any) -> float | None:
    fixed = getattr(description.coSimulation, "fixedInternalStepSize", None)
    return float(fixed or getattr(description.defaultExperiment, "stepSize", None) or 0) or None


def clock_of(description: Any, mapping: MappingFile) -> FmuClock:
    from fmpy.util import auto_interval

    times = [variable for variable in description.modelVariables if variable.causality == "independent"]
    unit, experiment = (times and declared_unit(times[0])) or "s", description.defaultExperiment
    try:
        TIME.conversion(unit)
    except ValueError:
        raise _fault(f"the FMU counts time in '{unit}'. Export it with time in seconds.") from None
    start = float(getattr(experiment, "startTime", None) or 0)
    stop = float(getattr(experiment, "stopTime", None) or start)
    if mapping.stop_time:
        stop = start + to_unit(mapping.stop_time, TIME, unit)
    if not start < stop < math.inf:
        remedy = "Give the longest time to simulate, as in 'stop_time: 24 h'."
        raise _fault(f"stop_time is missing, and the FMU has none of its own. {remedy}")
    step = to_unit(mapping.step, TIME, unit) if mapping.step else own_step(description)
    if step and not mapping.step and (stop - start) / step > _MOST_OWN_STEPS:
        problem = f"the FMU's own step of {step:g} {unit} would take over {_MOST_OWN_STEPS:,} steps a run"
        raise _fault(f"step is missing, and {problem}. Give one, as in 'step: 30 s'.")
    names = frozenset({"time", *(variable.name for variable in times)})
    return FmuClock(unit, start, stop, step or float(auto_interval(stop - start)), names)


def _fault(message: str) -> Faults:
    return Faults([Violation(("model",), message)])
