"""A sentence on what would relieve each bottleneck. Gains are the most that the present design could take up."""

from plantassign.errors import listed
from plantassign.report.words import amount
from plantassign.rules.durations import hours
from plantassign.rules.flowsheet import Flowsheet
from plantassign.search.result import Result


def size_advice(result: Result) -> str:
    limit = result.size_limit
    if limit is None:
        return "Batch size: no unit is full, so the simulator has set the size on grounds of its own."
    full = [step for step in result.steps if step.unit in limit.units and step.fill > 0.999]
    vessels = [step for step in result.steps if step.loads is None and step.unit not in limit.units]
    if any(step.loads for step in full):
        remedy = f"A larger {listed(limit.units, 'or')}, another in parallel, or shorter loads would let the batch grow"
    else:
        remedy = "Larger vessels there, or a more concentrated mixture, would let the batch grow"
    if vessels:
        tightest = max(vessels, key=lambda step: step.fill)
        remedy += f" by up to {1 / tightest.fill - 1:.0%}, when {tightest.unit} would be full"
    return f"Batch size: {limit.reason}. {remedy}."


def cycle_advice(result: Result, flowsheet: Flowsheet) -> str:
    limit = result.cycle_limit
    if limit is None:
        return "Cycle time: the simulator puts it down to no one unit. Look at crews, utilities and shifts."
    remedy = _relief(result, flowsheet, limit.units[0])
    if others := [
        (step.held_h, step.unit) for step in result.steps if step.held_h and step.unit not in limit.units
    ]:
        held, unit = max(others)
        remedy += f" The cycle could fall to {amount(held)} h before {unit} limits it."
    return f"Cycle time: {limit.reason}. {remedy}"


def _relief(result: Result, flowsheet: Flowsheet, unit: str) -> str:
    problem = flowsheet.problem
    x = (result.batch_size_kg or 0) / problem.recipe.batch_size
    steps = [step for step in flowsheet.steps if problem.number[unit] in step.units]
    spent, step, task = max(
        ((hours(work.time, x), step, work.task) for step in steps for work in step.work),
        key=lambda entry: entry[0],
    )
    block = step.block
    if block.loads:
        return (
            f"Fewer or shorter loads of {task.id} would relieve it: a larger unit, or one more in parallel."
        )
    ways = [f"shortening {task.id} ({amount(spent)} h)"]
    if len(steps) > 1:
        ways.append("a further unit to take over some of its steps")
    elif task is block.cut and len(step.choice.groups) < block.max_series and len(step.units) == 1:
        ways.append("one more unit in series")
    elif task.scaling == "linear" and len(step.units) < block.max_parallel:
        ways.append("one more unit in parallel")
    return f"What would relieve it: {', or '.join(ways)}."
