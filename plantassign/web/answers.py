"""The jobs whose answers the page shows."""

import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import plantassign
from plantassign.errors import InputError
from plantassign.report.view import amount, plan_view, result_view
from plantassign.web.context import Context

Payload = dict[str, Any]


def survey(context: Context) -> Payload:
    """What one file holds. BatchML becomes drafts, which the page takes in its place."""
    path = next(context.folder.iterdir())
    found = plantassign.survey(path, context.columns)
    if found.holds != ("batchml",):
        return {"holds": found.holds, "content": found.content}
    with tempfile.TemporaryDirectory(dir=context.storage.folder) as folder:
        drafts = plantassign.import_batchml(path, folder)
        texts = {
            role: Path(getattr(drafts, role)).read_text(encoding="utf-8") for role in ("recipe", "plant")
        }
    return {"holds": found.holds, "drafts": texts}


def read(context: Context) -> Payload:
    """How the files were read, even if they were refused."""
    answer: Payload = {"tables": {}}
    for key in dict.fromkeys(context.job.roles.values()):
        with suppress(InputError):  # `check` says the same
            path = context.folder / context.storage.file(key).name
            answer["tables"][key] = plantassign.survey(path, context.columns).to_dict()
    try:
        overview = plantassign.check(**context.files)
        notes = overview.columns
        recipe, plant = (model.model_dump(mode="json", by_alias=True) for model in context.models)
        answer |= {"recipe": recipe, "plant": plant, "assumptions": overview.assumptions}
    except InputError as error:
        notes = error.columns
        answer["faults"] = error.faults
    return answer | {"notes": [note.model_dump() for note in notes], "warnings": context.warnings}


def assign(context: Context) -> Payload:
    edits = context.job.edits
    if edits:
        changed = context.changed(edits)
        inputs = {"recipe": changed.recipe, "plant": changed.plant, "pin": changed.pin}
    else:
        inputs = context.files
    # Another simulator's figures for the best design so far would cost a further call.
    is_shortcut = context.options.get("simulator", "shortcut") == "shortcut"
    preview = (
        partial(_design_so_far, inputs)
        if is_shortcut and "simulator_command" not in context.options
        else None
    )
    search = partial(
        plantassign.assign, **inputs, **context.options, progress=partial(context.progress, preview=preview)
    )
    result = None
    # Starting from the base's design keeps steps from moving for no gain, as in `what_if`.
    if (base := context.kept(context.asked.near)) and base.design:
        with suppress(InputError):  # the edits have ruled that design out
            result = search(start=base)
    result = context.keep(result or search())
    remedies = result.diagnosis.remedies if result.diagnosis else ()
    return {
        "view": result_view(result),
        "status": result.status,
        "interrupted": result.interrupted,
        "remedies": [
            _offer("; ".join(remedy.steps), remedy) | {"steps": remedy.steps} for remedy in remedies
        ],
        "hints": [_offer(hint.text, hint) for hint in result.hints],
    }


def _design_so_far(inputs: dict[str, Any], progress: Any) -> Payload | None:
    if not progress.design:
        return None
    files = {key: value for key, value in inputs.items() if key != "pin"}
    result = plantassign.evaluate(**files, design={"design": [row.model_dump() for row in progress.design]})
    return result_view(result.model_copy(update={"warnings": ()}))  # they come with the answer


def additions(context: Context) -> Payload:
    changed = context.changed(context.job.edits)
    study = plantassign.what_if(
        changed.recipe, changed.plant, best_additions=True, **context.options, progress=context.progress
    )
    offers = [_offer(row.name, row) | {"kind": row.kind, "change": row.change} for row in study.scenarios]
    return {"offers": offers, "interrupted": study.interrupted, "error": study.error}


def plan(context: Context) -> Payload:
    options = {
        key: context.options[key] for key in ("seed", "time_limit", "workers") if key in context.options
    }
    result = plantassign.plan(
        context.path("portfolio"),
        columns=context.columns,
        files=list(context.folder.iterdir()),
        progress=partial(context.progress, preview=lambda now: now.plan and plan_view(now.plan())),
        **options,
    )
    return {
        "view": plan_view(context.keep(result)),
        "status": result.status,
        "interrupted": result.interrupted,
    }


def _offer(label: str, row: Any) -> Payload:
    """A remedy, a hint or an addition, as an edit that is one click away."""
    return {"label": label, "changes": row.changes, "throughput": amount(row.throughput_kg_per_h)}


HANDLERS: dict[str, Callable[[Context], Payload]] = {
    handler.__name__: handler for handler in (survey, read, assign, additions, plan)
}
