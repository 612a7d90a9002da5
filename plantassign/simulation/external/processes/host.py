"""The program that runs a Python simulator, so that its crashes, hangs and prints are any program's.

The first message is a greeting, answered with the plug-in's `identity` or with why it is `refused`.
"""

import faulthandler
import json
import os
import sys
import traceback
from typing import IO, Any

from plantassign.errors import InputError
from plantassign.simulation.external.adapters.errors import ModelError
from plantassign.simulation.external.plugins import Plugin, load_plugin

BUILT_IN = ("shortcut", "simpy")


def is_mapping(name: str) -> bool:
    return name.lower().endswith((".yaml", ".yml", ".json"))


def main(name: str, seed: str) -> None:
    requests, replies = _take_standard_streams()
    faulthandler.enable()
    sys.argv[:] = [name]
    greeting = json.loads(requests.readline())
    try:
        plugin, source = _load(name, int(seed))
    except InputError as error:
        _send(replies, greeting | {"refused": error.faults})
        return
    try:
        _send(replies, greeting | {"identity": json.dumps([source, plugin.identity])})
        for line in requests:
            request = json.loads(line)
            number = request["id"]
            _send(replies, _reply(plugin, request) | {"id": number})
    finally:
        plugin.close()


def _take_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Keeps the protocol's pipes for us. What the plug-in prints, even from C, goes to standard error."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return requests, replies


def _load(name: str, seed: int) -> tuple[Plugin, str]:
    if name in BUILT_IN:
        from plantassign.simulation.external.built_in import BuiltIn

        return Plugin(BuiltIn(name, seed), name), ""
    if is_mapping(name):
        from plantassign.simulation.external.adapters.mapping import open_adapter

        return Plugin(open_adapter(name), name), ""
    # Bytecode is dated to the second, so after a quick edit old code could answer for the new source.
    sys.dont_write_bytecode = True
    return load_plugin(name)


def _reply(plugin: Plugin, request: dict[str, Any]) -> dict[str, Any]:
    try:
        return plugin.reply(request)
    except ModelError as error:
        return {"error": str(error)}
    except Exception as error:
        traceback.print_exc()
        return {"error": f"{type(error).__name__}: {error}"}


def _send(replies: IO[bytes], message: dict[str, Any]) -> None:
    replies.write(json.dumps(message).encode() + b"\n")
    replies.flush()
