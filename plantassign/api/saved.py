"""Opens the results that were saved as JSON."""

import json
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from plantassign.errors import InputError
from plantassign.files.document import Source, open_document
from plantassign.files.text import read_text
from plantassign.files.validate import validate

# A key that only this kind of result has, and where its model is. Each is imported only if it is needed.
_KINDS = {
    "scenarios": "studies.results:WhatIf",
    "finish_bound_h": "studies.planning.result:Plan",  # before an allocation, as both have campaigns
    "campaigns": "studies.results:Allocation",
    "horizon": "sizing.result:Sizing",
    "ranking": "model.ranking:Ranking",
}


def read_result(source: Source) -> Any:
    """Open a JSON result of any command, as the object that the call returned."""
    document = open_document(source, "result")
    data = document.data
    if not isinstance(source, Mapping):
        # Our own reader keeps every value as text, which would change the numbers inside a scenario.
        with suppress(ValueError):
            data = json.loads(read_text(Path(source)))
    if not {"status", *_KINDS} & set(data):
        raise InputError(
            f"{document.where(())}: is not a result. Give a file that a command wrote with --output FILE.json."
        )
    module, name = next((home for key, home in _KINDS.items() if key in data), "search.result:Result").split(
        ":"
    )
    return validate(
        getattr(import_module(f"plantassign.{module}"), name), data, document.where, document.faults
    )
