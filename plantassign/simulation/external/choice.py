"""Which simulator the user means."""

import json
import os
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path

from plantassign.errors import InputError, suggest
from plantassign.files.in_use import note_input
from plantassign.simulation.external.processes.host import BUILT_IN, is_mapping
from plantassign.simulation.external.processes.launch import Launch, split_command
from plantassign.simulation.external.processes.nesting import refuse_repeat
from plantassign.simulation.external.store.identity import Identity, command_identity, named_files

ENTRY_POINTS = "plantassign.simulators"
# Part of the key of our own simulators' stored answers. It changes only if all of those would be wrong, and not with
# every release, so that stores keep their worth.
_BUILT_IN_REVISION = "0.1.0"


@dataclass(frozen=True)
class NamedSimulator:
    """A simulator that can run in a process of its own. `known` is what we know of it without loading it."""

    name: str
    launch: Launch
    known: str = ""

    def __post_init__(self) -> None:
        refuse_repeat(self.launch, self.name)

    @property
    def is_built_in(self) -> bool:
        return self.launch.hosted and self.name in BUILT_IN

    def identity(self, from_host: str) -> Identity:
        if not self.launch.hosted:
            return command_identity(self.launch)
        text = json.dumps([self.known, "" if self.is_built_in else from_host])
        return Identity(text, uses_our_timing=self.is_built_in or is_mapping(self.name))


def choose(simulator: object, command: str | Sequence[str] | None, seed: int) -> NamedSimulator | None:
    """None for a Python object."""
    home = str(Path.cwd())
    if command is not None:
        if simulator is not None:
            raise InputError("both a simulator and a simulator command are given. Keep one of the two.")
        launch = Launch(split_command(command), False, home)
        for path in Path(launch.words[0]), *dict(named_files(launch)).values():
            note_input(path)
        return NamedSimulator(command if isinstance(command, str) else shlex.join(launch.words), launch)
    if simulator is not None and not isinstance(simulator, str | os.PathLike):
        return None
    name = "shortcut" if simulator is None else str(os.fspath(simulator))
    target, known = _resolve(name, seed)
    return NamedSimulator(name, Launch((target, str(seed)), True, home), known)


def _resolve(name: str, seed: int) -> tuple[str, str]:
    """What the host is to load, and what is known of it."""
    if name in BUILT_IN:
        return name, f"{name} {_BUILT_IN_REVISION}" + (f", seed {seed}" if name == "simpy" else "")
    if is_mapping(name):
        from plantassign.simulation.external.adapters.mapping import adapter_identity

        return name, adapter_identity(name)
    if _is_reference(name):
        place = name.rpartition(":")[0]
        note_input(place if place.endswith(".py") else f"{place.replace('.', '/')}.py")
        return name, name
    installed = {point.name: point for point in entry_points(group=ENTRY_POINTS)}
    if (point := installed.get(name)) and point.attr:
        return f"{point.module}:{point.attr}", f"{point.value} {point.dist.version if point.dist else ''}"
    if point:
        raise InputError(f"simulator {name}: its entry point is '{point.value}', but must be module:name.")
    if name.endswith(".py") or " " in name:
        remedy = "Name a function as file.py:name, or give a program as the simulator command."
    else:
        remedy = f"{suggest(name, [*BUILT_IN, *installed])} Your own is named module:name."
    raise InputError(f"simulator '{name}' is unknown. {remedy}")


def _is_reference(name: str) -> bool:
    place, _, attribute = name.rpartition(":")
    dotted = attribute if place.endswith(".py") else f"{place}.{attribute}"
    return "\0" not in name and all(part.isidentifier() for part in dotted.split("."))
