"""Replies as JSON, to answers and back. `docs/schemas/reply.schema.json` describes them."""

import math
import re
from collections.abc import Collection
from dataclasses import asdict
from typing import Any, get_args, get_type_hints

from plantassign.model.base import shown
from plantassign.simulation.protocol import Fault, Infeasible, Performance, ScheduleEntry
from plantassign.simulation.request import Json

Answer = Performance | Infeasible | Fault

_MAX_REASON = 500
_ESCAPES = re.compile(r"\x1b\[[0-?]*[ -/]*[@-~]")
_ACTIVITY_KINDS = get_args(get_type_hints(ScheduleEntry)["kind"])


class _Malformed(ValueError):
    pass


def printable(text: str) -> str:
    """One line, with nothing in it that could command a terminal."""
    return " ".join("".join(c if c.isprintable() else " " for c in _ESCAPES.sub("", text)).split())


def answer_to(request: Json, reply: Json) -> Answer:
    units = [unit for row in request["design"] for unit in row["units"]]
    attachments = [unit["id"] for unit in request["plant"]["units"] if "attached_to" in unit]
    answer = read_reply(reply, attachments)
    if isinstance(answer, Performance) and (strangers := [u for u in answer.held_h if u not in units]):
        return _malformed(f"held_h names {shown(strangers)}, but the design's units are {shown(units)}")
    return answer


def read_reply(reply: Json, ignored_units: Collection[str] = ()) -> Answer:
    if error := reply.get("error"):
        return Fault("crashed", f"It replied with an error: {_reason(error)}")
    try:
        return _verdict(reply.get("infeasible")) or _performance(reply, ignored_units)
    except _Malformed as flaw:
        return _malformed(str(flaw))


def write_reply(answer: Performance | Infeasible) -> Json:
    if isinstance(answer, Infeasible):
        return {"infeasible": answer.reason or True}
    optional = {
        "held_h": dict(answer.held_h),
        "cycle_interval_h": list(answer.cycle_interval_h or ()),
        "schedule": [asdict(activity) for activity in answer.schedule],
    }
    figures: Json = {"batch_size_kg": answer.batch_size_kg, "cycle_time_h": answer.cycle_time_h}
    return figures | {name: value for name, value in optional.items() if value}


def _malformed(flaw: str) -> Fault:
    return Fault("malformed", f"The simulator's reply is malformed: {printable(flaw)}.")


def _reason(value: Any) -> str:
    return printable(str(value)[:_MAX_REASON])


def _verdict(reason: Any) -> Infeasible | None:
    if reason is None or reason is False or reason == "":
        return None
    if reason is True:
        return Infeasible("the simulator gave no reason")
    if not isinstance(reason, str):
        raise _Malformed(f"infeasible is {shown(reason)}, but must be a reason in words")
    return Infeasible(_reason(reason))


def _performance(reply: Json, ignored_units: Collection[str]) -> Performance:
    if "batch_size_kg" not in reply and "cycle_time_h" not in reply:
        raise _Malformed("it has no answer. Give batch_size_kg and cycle_time_h, or infeasible")
    size, cycle = _positive(reply, "batch_size_kg"), _positive(reply, "cycle_time_h")
    if not 0 < size / cycle < math.inf:
        raise _Malformed(f"{size:g} kg in {cycle:g} h is no throughput that can be worked with")
    held = {unit: hours for unit, hours in _held(reply.get("held_h")).items() if unit not in ignored_units}
    schedule, interval = _schedule(reply.get("schedule")), _interval(reply.get("cycle_interval_h"))
    return Performance(size, cycle, held, schedule, interval)


def _number(value: Any, name: str) -> float:
    if isinstance(value, str):
        raise _Malformed(f"{name} is the text {value[:40]!r}, but must be a number without quotes")
    # Compared, not converted, because a whole number may be too large for a float.
    if isinstance(value, bool) or not isinstance(value, int | float) or not -1e308 <= value <= 1e308:
        raise _Malformed(f"{name} is {shown(value)}, but must be a finite number")
    return float(value)


def _positive(reply: Json, name: str) -> float:
    if name not in reply:
        raise _Malformed(f"{name} is missing")
    if (number := _number(reply[name], name)) <= 0:
        raise _Malformed(f"{name} is {number:g}, but must be above 0")
    return number


def _held(value: Any) -> dict[str, float]:
    if value is None:
        return {}
    if not isinstance(value, dict):
        raise _Malformed(f"held_h is {shown(value)}, but must give hours by unit id")
    held = {unit: _number(hours, f"held_h of {shown(unit)}") for unit, hours in value.items()}
    for unit, hours in held.items():
        if hours < 0:
            raise _Malformed(f"held_h of {shown(unit)} is {hours:g}, but must not be negative")
    return held


def _interval(value: Any) -> tuple[float, float] | None:
    if value is None:
        return None
    ends = [_number(end, "an end of cycle_interval_h") for end in value] if isinstance(value, list) else []
    if len(ends) != 2 or ends[0] > ends[1]:
        raise _Malformed(f"cycle_interval_h is {shown(value)}, but must be [low, high]")
    return ends[0], ends[1]


def _schedule(value: Any) -> tuple[ScheduleEntry, ...]:
    if value is not None and not isinstance(value, list):
        raise _Malformed(f"schedule is {shown(value)}, but must be a list")
    return tuple(_activity(row) for row in value or ())


def _activity(row: Any) -> ScheduleEntry:
    match row:
        case {"batch": int(batch), "unit": str(unit), "kind": kind, "label": str(label)} if (
            kind in _ACTIVITY_KINDS
        ):
            start, end = (_number(row.get(name), f"{name} in schedule") for name in ("start_h", "end_h"))
            return ScheduleEntry(batch, printable(unit), kind, printable(label), start, end)
    raise _Malformed(f"schedule has the row {shown(row)}, which needs batch, unit, kind and label")
