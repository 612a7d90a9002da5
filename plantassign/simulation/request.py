"""A design as the JSON request that external simulators read. `docs/simulators.md` describes it."""

from typing import Any

from plantassign.analysis.blocks import Work
from plantassign.rules.designs import assignments, mode_of
from plantassign.analysis.fit import load_count
from plantassign.rules.flowsheet import Flowsheet, Step, Transfer
from plantassign.analysis.masks import union
from plantassign.simulation.shortcut import ShortcutSimulator
from plantassign.simulation.timing import hours, link_span, series_span, work_span

PROTOCOL = 1

Json = dict[str, Any]


def request_for(flowsheet: Flowsheet) -> Json:
    """All but the `id`. Its `recipe`, `plant` and `design` are valid inputs to `evaluate`."""
    problem = flowsheet.problem
    scale = problem.recipe.batch_size
    estimate = ShortcutSimulator().simulate(flowsheet)
    x = estimate.batch_size_kg / scale
    transfers = [_transfer(flowsheet, transfer, x) for transfer in flowsheet.transfers]
    recipe = problem.recipe.model_copy(update={"tasks": tuple(problem.recipe.resolved_tasks())})
    return {
        "protocol": PROTOCOL,
        "design": [row.model_dump(mode="json") for row in assignments(problem, flowsheet.layout)],
        "recipe": recipe.model_dump(mode="json", exclude_none=True),
        "plant": _plant_in_use(flowsheet, transfers),
        "steps": [_step(flowsheet, step, x) for step in flowsheet.steps],
        "transfers": transfers,
        "min_batch_size_kg": flowsheet.least_x * scale,
        "max_batch_size_kg": flowsheet.most_x * scale,
        "estimate": {
            "batch_size_kg": estimate.batch_size_kg,
            "cycle_time_h": estimate.cycle_time_h,
            "held_h": dict(estimate.held_h),
        },
    }


def _plant_in_use(flowsheet: Flowsheet, transfers: list[Json]) -> Json:
    """The plant cut down to the design's units, their attachments and the pipes that it uses."""
    problem = flowsheet.problem
    used = set(problem.names(union(map(union, flowsheet.layout))))
    connections: dict[str, list[str]] = {}
    for sender, receiver in (pipe for transfer in transfers for pipe in transfer["pipes"]):
        connections.setdefault(sender, []).append(receiver)
    units = tuple(unit for unit in problem.plant.units if (unit.attached_to or unit.id) in used)
    plant = problem.plant.model_copy(update={"units": units, "connections": None})
    return plant.model_dump(mode="json", by_alias=True, exclude_none=True) | {"connections": connections}


def _step(flowsheet: Flowsheet, step: Step, x: float) -> Json:
    problem, block, width = flowsheet.problem, step.block, step.units.bit_count()
    loads = load_count(x, flowsheet.one_load[block.index]) if block.loads else None
    return {
        "step": step.index + 1,
        "line": block.line + 1,
        "mode": mode_of(flowsheet.layout[block.index]),
        "units": problem.names(step.units),
        "loads": loads,
        "tasks": [
            {
                "id": work.task.id,
                "operation": work.task.operation,
                "part": work.part,
                "volume_m3": (work.task.volume or 0.0) * x / width / (loads or 1),
                "hours": hours(work_span(block, work, width), x),
            }
            for work in step.programme
            if isinstance(work, Work)
        ],
    }


def _transfer(flowsheet: Flowsheet, transfer: Transfer, x: float) -> Json:
    problem, link, block = flowsheet.problem, transfer.link, transfer.source.block
    volume = link.volume if link else block.series_move_h * problem.recipe.transfer_rate
    pipes = problem.piping.pipes(transfer.source.units, transfer.target.units) or []
    return {
        "from_step": transfer.source.index + 1,
        "to_step": transfer.target.index + 1,
        "kind": link.kind if link else "series",
        "task": link.task.id if link and link.task else None,
        "share": transfer.share,
        "volume_m3": volume * x * transfer.share,
        "hours": hours(link_span(link) if link else series_span(block), x) * transfer.share,
        "climb": transfer.climb,
        "pipes": [[problem.unit_ids[sender], problem.unit_ids[receiver]] for sender, receiver in pipes],
    }
