"""Runs a Functional Mock-up Unit through FMPy."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from plantassign.errors import suggest
from plantassign.model.base import Fault, Place, raise_any
from plantassign.model.measures import TIME, Measure
from plantassign.simulation.external.adapters.calculator import Calculator, Case, Reading
from plantassign.simulation.external.adapters.quantities import MEASURES, from_unit, to_unit


class FmuCalculator(Calculator):
    _instance: Any = None

    def check(self) -> None:
        self.require("fmpy")
        raise_any([*self._platform_faults(), *self._input_faults(), *self._output_faults()])

    def calculate(self, cases: Sequence[Case]) -> list[Reading]:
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

    def _run(self, case: Case) -> Reading:
        from fmpy import simulate_fmu

        each = case.calculation
        names = [name for name in (each.duration.name, each.infeasible, each.until) if name]

        def go_on(time: float, recorder: Any) -> bool:
            columns = [column[0] for column in recorder.cols]
            return not (each.until and recorder.rows[-1][columns.index(each.until)])

        try:
            last = simulate_fmu(
                self._unpacked,
                model_description=self._description,
                fmu_instance=self._fresh_instance(),
                start_values=dict(case.values),
                output=names,
                stop_time=_seconds(self.mapping.stop_time),
                output_interval=_seconds(self.mapping.step),
                step_finished=go_on,
            )[-1]
        except Exception:
            # After an error, the standard allows no further call to this instance to be relied on.
            self._instance = None
            raise
        if each.until and not last[each.until]:
            return Reading(None, f"{each.until} is still false after {last['time'] / 3600:g} h")
        return Reading(
            last[each.duration.name].item(), each.infeasible is not None and last[each.infeasible].item()
        )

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

    def _platform_faults(self) -> Iterator[Fault]:
        import fmpy

        if self._description and fmpy.platform not in fmpy.supported_platforms(str(self.model)):
            message = f"model '{self.mapping.model}' has no binary for {fmpy.platform}. Export it with one."
            yield Fault(("model",), message)

    def _input_faults(self) -> Iterator[Fault]:
        for place, name, source in self.mapping.written():
            variable = self._variables.get(name)
            if variable is None:
                yield self._unknown(place, name)
            elif variable.start is None or variable.variability == "constant":
                yield Fault(place, f"variable '{name}' cannot be set. Name a parameter or an input.")
            elif (variable.type == "String") != (source is not None and source.is_text):
                yield Fault(
                    place, f"variable '{name}' is of type {variable.type}. Give it a value of that type."
                )
            elif source and source.quantity in MEASURES:
                yield from _unit_faults(place, variable, MEASURES[source.quantity], source.unit)

    def _output_faults(self) -> Iterator[Fault]:
        for place, name, duration in self.mapping.read():
            variable = self._variables.get(name)
            if variable is None:
                yield self._unknown(place, name)
            elif variable.type in ("String", "Binary"):
                yield Fault(
                    place, f"variable '{name}' is of type {variable.type}. Name a number or a Boolean."
                )
            elif duration:
                yield from _unit_faults(place, variable, TIME, duration.unit)

    def _unknown(self, place: Place, name: str) -> Fault:
        return Fault(place, f"{self.model.name} has no variable '{name}'. {suggest(name, self._variables)}")


def _seconds(hours: float | None) -> float | None:
    return None if hours is None else to_unit(hours, TIME, "s")


def _unit_faults(place: Place, variable: Any, measure: Measure, unit: str | None) -> Iterator[Fault]:
    """A unit that the FMU declares, and that we know, must be the mapping's."""
    declared = variable.unit or getattr(variable.declaredType, "unit", None) or ""
    try:
        one = from_unit(1, measure, declared)
    except ValueError:
        return
    if one != from_unit(1, measure, unit or measure.base):
        message = f"variable '{variable.name}' is in {declared}, not {unit or measure.base}."
        yield Fault(place, f"{message} Write 'in: {declared}'.")
