"""A Python object that was passed to us, and so runs in our own process."""

import inspect
import itertools
import json
import traceback
from typing import Any

from plantassign.errors import InputError
from plantassign.rules.flowsheet import Flowsheet
from plantassign.simulation.external.plugins import Plugin, source_digest
from plantassign.simulation.external.replies import Answer, answer_to
from plantassign.simulation.request import request_for


class Direct:
    def __init__(self, target: Any) -> None:
        self._target = target
        self.name: str = getattr(target, "__name__", type(target).__name__)
        self._plugin = Plugin(target, self.name)
        self._numbers = itertools.count(1)

    def identity(self) -> str:
        """Source alone cannot tell apart two objects of one class, or two closures."""
        target, stated = self._target, self._plugin.identity
        source = source_digest([inspect.getmodule(target)])
        plain = (inspect.isfunction(target) or inspect.isclass(target)) and "<" not in target.__qualname__
        if stated is None and not (plain and source):
            raise InputError(
                f"simulator {self.name}: a store cannot tell this object from one with other settings. "
                "Give it an attribute 'identity', a text that changes whenever its answers may."
            )
        return json.dumps([getattr(target, "__qualname__", self.name), source, stated])

    def call(self, flowsheet: Flowsheet) -> Answer:
        request = request_for(flowsheet)
        try:
            # A copy, which the plug-in is free to change.
            reply = self._plugin.reply(json.loads(json.dumps({"id": next(self._numbers)} | request)))
        except (Exception, SystemExit) as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            reply = {"error": f"{type(error).__name__}: {error} ({place.filename}, line {place.lineno})"}
        return answer_to(request, reply)

    def close(self) -> None:
        """An object that the user made may serve another run, so only one of our making is closed."""
        if inspect.isclass(self._target):
            self._plugin.close()
