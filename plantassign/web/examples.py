"""What the page can start from: the examples, and the files named on the command line."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import plantassign
from plantassign.errors import InputError
from plantassign.files.limits import MAX_BYTES
from plantassign.web.storage import Storage

_PLAN_PARTS = ("paracetamol-1", "paracetamol-2", "paracetamol-3", "aspirin", "benzocaine")
# A title, a description, and the role of each file.
_EXAMPLES = [
    (
        "Intermediate in a pilot hall",
        "One filter serves twice, and two dryers take batches in turn.",
        {"recipes/intermediate.yaml": "recipe", "plants/pilot-hall.yaml": "plant"},
    ),
    (
        "Aspirin, from two workbooks",
        "A production building as an equipment list in Excel. See how each column is read.",
        {"recipes/aspirin.xlsx": "recipe", "plants/production.xlsx": "plant"},
    ),
    (
        "Pale ale in a brewery",
        "A week in a fermenter for each few hours in the brewhouse.",
        {"recipes/pale-ale.yaml": "recipe", "plants/brewery.yaml": "plant"},
    ),
    (
        "A recipe that does not fit",
        "Benzocaine in a stainless line: why not, and what would make it fit.",
        {"recipes/benzocaine.yaml": "recipe", "plants/stainless.yaml": "plant"},
    ),
    (
        "A plan for five products",
        "Due dates, changeovers and an outage in one building.",
        {"studies/plan.yaml": "portfolio", "plants/production.yaml": "plant"}
        | {f"recipes/{name}.yaml": "recipe" for name in _PLAN_PARTS},
    ),
]


def starting_points(storage: Storage, files: Mapping[str, str]) -> dict[str, Any]:
    plantassign.write_examples(folder := storage.folder / "examples")
    examples = [
        {
            "title": title,
            "about": about,
            "files": [_copy(storage, folder / name) | {"role": role} for name, role in roles.items()],
        }
        for title, about, roles in _EXAMPLES
    ]
    return {"examples": examples, "given": _given(storage, files), "maxBytes": MAX_BYTES}


def _given(storage: Storage, files: Mapping[str, str]) -> list[dict[str, str]]:
    """One workbook may be both the recipe and the plant, and two files in different folders may share a name."""
    by_name: dict[str, dict[str, str]] = {}
    for role, path in files.items():
        copy = _copy(storage, Path(path))
        same = by_name.get(copy["name"].casefold())
        if same and role == "plant" and same["id"] == copy["id"]:
            same["role"] = "both"
            continue
        copy = _copy(storage, Path(path), f"{role}-") if same else copy
        by_name[copy["name"].casefold()] = copy | {"role": role}
    return list(by_name.values())


def _copy(storage: Storage, path: Path, prefix: str = "") -> dict[str, str]:
    try:
        with path.open("rb") as stream:
            return storage.add(prefix + path.name, stream.read(MAX_BYTES + 1))
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read. {error.strerror}. Check the name and the folder."
        ) from None
