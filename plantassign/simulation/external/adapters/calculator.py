"""What the adapters share: a model is given values, and a duration is read from it."""

import importlib
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from plantassign.model.base import Faults, Violation, shown
from plantassign.model.measures import Measure
from plantassign.simulation.external.adapters.quantities import ModelValue
from plantassign.simulation.external.adapters.schema import Calculation, MappingFile


class ModelRun(NamedTuple):
    """One run of the model. `values` is by the model's names, and in its units."""

    calculation: Calculation
    values: Mapping[str, ModelValue]

    @property
    def inputs(self) -> str:
        """For a message."""
        return ", ".join(f"{name} = {shown(value)}" for name, value in self.values.items())


class ModelOutputs(NamedTuple):
    """A case's outputs as the model gave them, unchecked."""

    duration: object
    infeasible: object = False


class Calculator(ABC):
    """A model file and the program that runs it. `folder` is where the mapping's paths start."""

    def __init__(self, mapping: MappingFile, folder: Path) -> None:
        self.mapping, self.folder = mapping, folder
        self.model = folder / mapping.model

    @abstractmethod
    def check(self) -> None:
        """Raises `Faults` for all that can be seen to be wrong without running the model."""

    @abstractmethod
    def calculate(self, cases: Sequence[ModelRun]) -> list[ModelOutputs]:
        """Each case starts from the model as it was saved."""

    def revision(self) -> int:
        """Raised for just those mappings whose answers a correction changed, so that a store asks them again."""
        return 0

    def default_unit(self, measure: Measure) -> str:
        return measure.base

    def close(self) -> None:
        if "_scratch" in vars(self):
            self._scratch.cleanup()
            del self._scratch

    @property
    def scratch(self) -> Path:
        return Path(self._scratch.name)

    @cached_property
    def _scratch(self) -> "tempfile.TemporaryDirectory[str]":
        return tempfile.TemporaryDirectory(prefix="plantassign-", ignore_cleanup_errors=True)

    def require(self, package: str, where: str = "") -> None:
        """Each adapter's packages are in the extra of its own name."""
        try:
            importlib.import_module(package)
        except ImportError:
            name = self.mapping.adapter
            remedy = f'Run pip install ".[{name}]" in the clone{where}.'
            raise Faults(
                [Violation(("adapter",), f"adapter {name} needs the package {package}. {remedy}")]
            ) from None

    def unreadable(self, error: Exception, remedy: str) -> Faults:
        reason = " ".join(str(error).split())[:200]
        return Faults(
            [Violation(("model",), f"model '{self.mapping.model}' cannot be opened ({reason}). {remedy}")]
        )
