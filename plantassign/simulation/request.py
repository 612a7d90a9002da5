"""A design as the JSON request that external simulators read. `docs/simulators.md` describes it."""

from typing import Any

from plantassign.rules.designs import assignments
from plantassign.rules.durations import hours
from plantassign.rules.flowsheet import Flowsheet, Step, Transfer
from plantassign.rules.timetable import Timetable, best_timetable
from plantassign.simulation.shortcut import performance

PROTOCOL = 1

Json = dict[str, Any]


def request_for(flowsheet: Flowsheet) -> Json:
    """All but the `id`. Its `recipe`, `plant` and `design` are valid inputs to `evaluate`."""
    problem, timetable = flowsheet.problem, best_timetable(flowsheet)
    scale, estimate = problem.recipe.batch_size, performance(timetable)
    transfers = [_transfer(flowsheet, transfer, timetable.x) for transfer in flowsheet.transfers]
    recipe = problem.recipe.model_copy(update={"tasks": tuple(problem.recipe.resolved_tasks())})
    return {
        "protocol": PROTOCOL,
        "design": [row.model_dump(mode="json") for row in assignments(problem, flowsheet.layout)],
        "recipe": recipe.model_dump(mode="json", exclude_none=True),
        "plant": _plant_in_use(flowsheet, transfers),
        "steps": [_step(timetable, step) for step in flowsheet.steps],
        "transfers": transfers,
        "stays": {
            problem.unit_ids[unit]: [[step + 1 for step in stay] for stay in stays]
            for unit, stays in flowsheet.stays.items()
        },
        "turns": {problem.unit_ids[unit]: turns for unit, turns in flowsheet.turns.items()},
        "min_batch_size_kg": flowsheet.window.least * scale,
        "max_batch_size_kg": flowsheet.window.most * scale,
        "estimate": {
            "batch_size_kg": estimate.batch_size_kg,
            "cycle_time_h": estimate.cycle_time_h,
            "held_h": dict(estimate.held_h),
        },
    }


def _plant_in_use(flowsheet: Flowsheet, transfers: list[Json]) -> Json:
    """The plant cut down to the design's units, their attachments and the pipes that it uses."""
    problem = flowsheet.problem
    used = {problem.unit_ids[unit] for unit in flowsheet.stays}
    connections: dict[str, list[str]] = {}
    for sender, receiver in dict.fromkeys(
        tuple(pipe) for transfer in transfers for pipe in transfer["pipes"]
    ):
        connections.setdefault(sender, []).append(receiver)
    units = tuple(unit for unit in problem.plant.units if (unit.attached_to or unit.id) in used)
    plant = problem.plant.model_copy(update={"units": units, "connections": None})
    return plant.model_dump(mode="json", by_alias=True, exclude_none=True) | {"connections": connections}


def _step(timetable: Timetable, step: Step) -> Json:
    flowsheet, x = timetable.flowsheet, timetable.x
    loads = flowsheet.loads(step.block, x)
    return {
        "step": step.index + 1,
        "line": step.block.line + 1,
        "mode": step.choice.mode.name,
        "units": [flowsheet.problem.unit_ids[unit] for unit in step.units],
        "loads": loads,
        "tasks": [
            {
                "id": work.task.id,
                "operation": work.task.operation,
                "part": work.part,
                "volume_m3": (work.task.volume or 0.0) * x / step.choice.arrangement.width / (loads or 1),
                "hours": hours(work.time, x),
                "flow_through": work.task in step.block.flow_through,
            }
            for work in step.work
        ],
    }


def _transfer(flowsheet: Flowsheet, transfer: Transfer, x: float) -> Json:
    ids, link = flowsheet.problem.unit_ids, transfer.link
    return {
        "from_step": transfer.source.index + 1,
        "to_step": transfer.target.index + 1,
        "kind": link.kind if link else "series",
        "task": link.task.id if link and link.task else None,
        "share": transfer.share,
        "volume_m3": transfer.volume * x,
        "hours": hours(transfer.time, x),
        "climb": transfer.climb,
        "pipes": [[ids[sender], ids[receiver]] for sender, receiver in transfer.pipes],
    }
