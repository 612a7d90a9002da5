"""Runs a Functional Mock-up Unit through FMPy."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from plantassign.errors import suggest
from plantassign.model.base import Place, Violation, raise_any
from plantassign.model.measures import TIME, Measure
from plantassign.simulation.external.adapters.calculator import Calculator, ModelOutputs, ModelRun
from plantassign.simulation.external.adapters.errors import ModelError
from plantassign.simulation.external.adapters.fmu_clock import FmuClock, clock_of, declared_unit, own_step
from plantassign.simulation.external.adapters.quantities import MEASURES, from_unit, to_unit


class FmuCalculator(Calculator):
    _instance: Any = None

    def check(self) -> None:
        self.require("fmpy")
        raise_any([*self._platform_faults(), *self._input_faults(), *self._output_faults()])
        _ = self._clock  # raises its own faults

    def revision(self) -> int:
        reads_time = any(name in self._clock.names for _, name, _ in self.mapping.read())
        uses_own_step = not self.mapping.step and own_step(self._description)
        return int(bool(reads_time or uses_own_step or self._clock.start or self._clock.unit != "s"))

    def calculate(self, cases: Sequence[ModelRun]) -> list[ModelOutputs]:
        return [self._run(case) for case in cases]

    def close(self) -> None:
        self._free()
        vars(self).pop("_unpacked", None)
        super().close()

    @cached_property
    def _description(self) -> Any:
        from fmpy import read_model_description

        try:
            return read_model_description(str(self.model), validate=False)
        except Exception as error:  # FMPy raises the base class
            raise self.unreadable(error, "Export it again as an FMU.") from None

    @cached_property
    def _variables(self) -> dict[str, Any]:
        return {variable.name: variable for variable in self._description.modelVariables}

    @cached_property
    def _unpacked(self) -> str:
        from fmpy import extract

        return str(extract(str(self.model), self.scratch / "fmu"))

    @cached_property
    def _clock(self) -> FmuClock:
        return clock_of(self._description, self.mapping)

    def _run(self, case: ModelRun) -> ModelOutputs:
        each, rows = case.calculation, self._simulate(case)
        last, name = rows[-1], each.duration.name
        hours = self._clock.hours(last["time"].item())
        if each.infeasible and last[each.infeasible]:
            return ModelOutputs(None, last[each.infeasible].item())
        if not (each.until and last[each.until]):
            if self._ended_early(last["time"].item()):
                remedy = (
                    "" if each.until else " If that is its normal end, name its flag for that under 'until'."
                )
                raise ModelError(
                    f"{self.model.name} gave up after {hours:.4g} h, with {case.inputs}.{remedy}"
                )
            if each.until:
                return ModelOutputs(None, f"{each.until} is still false after {hours:g} h")
            if name in self._clock.names or self._still_changes(rows, name):
                remedy = "Raise stop_time, or name the FMU's flag for being done under 'until'."
                raise ModelError(f"{name} still changes when the run stops at {hours:.4g} h. {remedy}")
        if name in self._clock.names:
            return ModelOutputs(to_unit(hours, TIME, each.duration.unit or TIME.base))
        return ModelOutputs(last[name].item())

    def _simulate(self, case: ModelRun) -> Any:
        """The outputs at the start, and after the last two steps."""
        from fmpy import simulate_fmu

        each, clock = case.calculation, self._clock

        def go_on(time: float, recorder: Any) -> bool:
            del recorder.rows[1:-2]
            # FMPy would repeat for ever a step that the FMU discards.
            if self._description.coSimulation and time == recorder.rows[-2][0]:
                return False
            columns = [column[0] for column in recorder.cols]
            return not (each.until and recorder.rows[-1][columns.index(each.until)])

        try:
            return simulate_fmu(
                self._unpacked,
                model_description=self._description,
                fmu_instance=self._fresh_instance(),
                start_values=dict(case.values),
                output=[name for name in (each.duration.name, each.infeasible, each.until) if name],
                start_time=clock.start,
                stop_time=clock.stop,
                output_interval=clock.step,
                step_finished=go_on,
            )
        except Exception:
            # After an error, the standard allows no further call to this instance to be relied on.
            self._instance = None
            raise

    def _ended_early(self, time: float) -> bool:
        """An FMU whose step is fixed leaves out a last, shorter one."""
        is_fixed = not getattr(self._description.coSimulation, "canHandleVariableCommunicationStepSize", True)
        return self._clock.stop - time > self._clock.step * (1 - 1e-6 if is_fixed else 1e-3)

    def _still_changes(self, rows: Any, name: str) -> bool:
        """Whether another run as long, at the pace of the last step, would add over 1% to the duration."""
        if len(rows) < 3 or not (step := rows["time"][-1] - rows["time"][-2]):
            return False
        pace = abs(float(rows[name][-1]) - float(rows[name][-2])) / step
        return bool(pace * (self._clock.stop - self._clock.start) > 0.01 * abs(rows[name][-1]))

    def _fresh_instance(self) -> Any:
        """One instance is reset for each run, because some FMUs crash after their library is loaded often."""
        from fmpy import instantiate_fmu

        if self._description.fmiVersion == "1.0" and self._description.coSimulation is None:
            self._free()  # FMI 1.0 for model exchange has no reset
        if self._instance is None:
            self._instance = instantiate_fmu(self._unpacked, self._description)
        else:
            self._instance.reset()
        return self._instance

    def _free(self) -> None:
        instance, self._instance = self._instance, None
        if instance is None:
            return
        # PythonFMU's library frees its state twice as the process ends, unless that state is let go first.
        if release := getattr(instance.dll, "finalizePythonInterpreter", None):
            instance.fmi2FreeInstance(instance.component)
            release()
        else:
            instance.freeInstance()

    def _platform_faults(self) -> Iterator[Violation]:
        import fmpy

        if self._description and fmpy.platform not in fmpy.supported_platforms(str(self.model)):
            message = f"model '{self.mapping.model}' has no binary for {fmpy.platform}. Export it with one."
            yield Violation(("model",), message)

    def _input_faults(self) -> Iterator[Violation]:
        for place, name, source in self.mapping.written():
            variable = self._variables.get(name)
            if variable is None:
                yield self._unknown(place, name)
            elif variable.start is None or variable.variability == "constant":
                yield Violation(place, f"variable '{name}' cannot be set. Name a parameter or an input.")
            elif (variable.type == "String") != (source is not None and source.is_text):
                yield Violation(
                    place, f"variable '{name}' is of type {variable.type}. Give it a value of that type."
                )
            elif source and source.quantity in MEASURES:
                yield from _unit_faults(place, variable, MEASURES[source.quantity], source.unit)

    def _output_faults(self) -> Iterator[Violation]:
        for place, name, duration in self.mapping.read():
            variable = self._variables.get(name)
            if variable is None:
                yield self._unknown(place, name)
            elif variable.type in ("String", "Binary"):
                yield Violation(
                    place, f"variable '{name}' is of type {variable.type}. Name a number or a Boolean."
                )
            elif duration and name not in self._clock.names:  # the FMU's time is converted as needed
                yield from _unit_faults(place, variable, TIME, duration.unit)

    def _unknown(self, place: Place, name: str) -> Violation:
        return Violation(
            place, f"{self.model.name} has no variable '{name}'. {suggest(name, self._variables)}"
        )


def _unit_faults(place: Place, variable: Any, measure: Measure, unit: str | None) -> Iterator[Violation]:
    """A unit that the FMU declares, and that we know, must be the mapping's."""
    declared = declared_unit(variable)
    try:
        one = from_unit(1, measure, declared)
    except ValueError:
        return
    if one != from_unit(1, measure, unit or measure.base):
        message = f"variable '{variable.name}' is in {declared}, not {unit or measure.base}."
        yield Violation(place, f"{message} Write 'in: {declared}'.")
