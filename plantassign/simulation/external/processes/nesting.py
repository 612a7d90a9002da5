"""Stops a simulator that starts itself again, as a script does that lacks a `__main__` guard.

Each program inherits, in its environment, a digest of every simulator that it runs within.
"""

import hashlib
import os

from plantassign.errors import InputError
from plantassign.simulation.external.processes.launch import Launch

_VARIABLE = "PLANTASSIGN_WITHIN"
# A command may differ at each level, by a temporary file's name for example.
_MOST_LEVELS = 3


def environment_within(launch: Launch) -> dict[str, str]:
    return {_VARIABLE: " ".join([*_outer(), _digest(launch)])}


def refuse_repeat(launch: Launch, name: str) -> None:
    if _digest(launch) in _outer() or len(_outer()) >= _MOST_LEVELS:
        raise InputError(
            f"simulator {name}: starts itself again when it is loaded or run, which would never end. "
            'Put the script\'s own call of plantassign under if __name__ == "__main__":, '
            "or move the simulator into a file of its own."
        )


def _outer() -> list[str]:
    return os.environ.get(_VARIABLE, "").split()


def _digest(launch: Launch) -> str:
    words = launch.words[:1] if launch.hosted else launch.words  # a host's other word is the seed
    return hashlib.sha256(ascii(words).encode()).hexdigest()[:16]
