"""Why a campaign is late, and why there is no plan."""

from plantassign.errors import listed
from plantassign.studies.planning.problem import PlanProblem
from plantassign.studies.planning.schedule import Schedule

# A longer chain of campaigns that wait for each other is cut short.
_MOST_LINKS = 4


def _hours(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".") + " h"


def delay(schedule: Schedule, recipe: int) -> str:
    """What it waited for, and what that waited for in turn."""
    problem, own = schedule.problem, schedule.placed[recipe]
    release, duration_h = problem.release[recipe], own.variant.duration_h
    sentences = []
    if release + duration_h > problem.due[recipe] + schedule.tolerance_h:
        since = f"from its release at {_hours(release)}" if release else "from hour 0"
        sentences.append(f"It takes {_hours(duration_h)} in these units, too long even {since}.")
    seen: list[int] = []
    current: int | None = recipe
    while current is not None and current not in seen and len(seen) < _MOST_LINKS:
        seen.append(current)
        subject = "It" if current == recipe else problem.names[current]
        cause, current = _cause(schedule, current)
        sentences += [f"{subject} waited for {cause}."] if cause else []
    return " ".join(sentences)


def _cause(schedule: Schedule, recipe: int) -> tuple[str | None, int | None]:
    """The limit on its start that leaves the least slack, and the campaign that set it, if one did."""
    problem, (variant, start) = schedule.problem, schedule.placed[recipe]
    release = problem.release[recipe]
    causes: list[tuple[float, str | None, int | None]] = [
        (start - release, f"its release at {_hours(release)}" if release else None, None)
    ]
    for supplier in problem.needs[recipe]:
        end = schedule.placed[supplier].end
        causes.append(
            (start - end, f"{problem.names[supplier]}, which it needs, to end at {_hours(end)}", supplier)
        )
    for unit, begin, _ in variant.holds:
        name, taken, tenures = problem.unit_ids[unit], start + begin, schedule.tenures[unit]
        if place := [tenure.recipe for tenure in tenures].index(recipe):
            _, end, other = tenures[place - 1]
            cleaning = problem.changeover[variant.plant][other][recipe]
            text = f"{name}, which {problem.names[other]} had until {_hours(end)}"
            text += f", and a changeover of {_hours(cleaning)}" if cleaning else ""
            causes.append((taken - end - cleaning, text, other))
        for out, back in problem.outages[unit]:
            if back <= taken + schedule.tolerance_h:
                causes.append(
                    (taken - back, f"the outage of {name} from {_hours(out)} to {_hours(back)}", None)
                )
    least = min(slack for slack, _, _ in causes)
    return next((text, other) for slack, text, other in causes if slack <= least + schedule.tolerance_h)


def no_order(problem: PlanProblem, units: list[int], recipes: list[int]) -> str:
    """`units` and `recipes` narrow it down, if they are known."""
    recipes = recipes or list(problem.recipes)
    plants = {problem.plant_of[unit] for unit in units} or set(problem.plants)
    forbidden = [
        f"{problem.names[b]} after {problem.names[a]}"
        for a in recipes
        for b in recipes
        if a != b and any(problem.never[plant, a, b] for plant in plants)
    ]
    where = f" in {listed([problem.unit_ids[unit] for unit in units])}" if units else ""
    needs = " that keeps their needs" if any(problem.upstream[r] & set(recipes) for r in recipes) else ""
    return (
        f"The changeovers forbid every order of {listed([problem.names[r] for r in recipes])}{where}{needs}. "
        f"They say never to {listed(forbidden)}. Allow one of these, or add a unit or a plant."
    )
