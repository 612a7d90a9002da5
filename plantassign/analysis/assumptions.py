"""The defaults that shape an answer, each as a short sentence."""

from collections.abc import Iterator, Sequence

from plantassign.errors import listed
from plantassign.model.operations import extended, in_any_class, named_classes
from plantassign.model.plant import Plant, Unit
from plantassign.model.recipe import Recipe


def plant_assumptions(plant: Plant, recipe: Recipe) -> list[str]:
    library = extended(recipe.operations)
    named = named_classes(library)
    units = [unit.generalised(named) for unit in plant.units if not unit.attached_to]
    found = [*_of_plant(plant, units, recipe), *_of_classes(plant, units)]
    if strangers := [unit.id for unit in units if unit.unit_class not in named]:
        anywhere = in_any_class(library, (task.operation for task in recipe.tasks))
        subject = f"Only {listed(anywhere)} can run" if anywhere else "No operation runs"
        found.append(f"{subject} in {listed(strangers)}.")
    return found


def recipe_assumptions(recipe: Recipe) -> Iterator[str]:
    given = recipe.model_fields_set
    if "transfer_rate" not in given:
        yield f"Transfers run at {recipe.transfer_rate:g} m³/h."
    limits = {
        "max_parallel": f"at most {recipe.max_parallel} units in parallel",
        "max_series": f"at most {recipe.max_series} in series",
        "max_staggered": "no staggering",
        "reuse": "no reuse of units",
    }
    if defaults := [text for key, text in limits.items() if key not in given]:
        yield f"A design has {listed(defaults)}."


def _of_plant(plant: Plant, units: Sequence[Unit], recipe: Recipe) -> Iterator[str]:
    def where(lacking: list[Unit]) -> str:
        return "any unit" if len(lacking) == len(units) else listed([unit.id for unit in lacking])

    if plant.connections is None and len(units) > 1:
        yield "Every unit is piped to every other."
    if lacking := [unit for unit in units if "turnaround" not in unit.model_fields_set]:
        yield f"There is no cleaning time between batches in {where(lacking)}."
    if not any("min_volume" in unit.model_fields_set for unit in units):
        yield "No unit has a minimum volume."
    unlimited: dict[str, list[str]] = {}
    for demand, limits in ("temperature", {"t_min", "t_max"}), ("pressure", {"p_min", "p_max"}):
        lacking = [unit for unit in units if not limits & unit.model_fields_set]
        if lacking and any(getattr(task, demand) for task in recipe.tasks):
            unlimited.setdefault(where(lacking), []).append(demand)
    for names, demands in unlimited.items():
        yield f"There is no {listed(demands, 'or')} limit in {names}."
    if (lacking := [unit for unit in units if not unit.lining]) and any(task.lining for task in recipe.tasks):
        yield f"No lining is stated for {where(lacking)}, which rules out every task that demands one."


def _of_classes(plant: Plant, units: Sequence[Unit]) -> Iterator[str]:
    written = (unit for unit in plant.units if not unit.attached_to)
    taken = {
        f"{old.unit_class} as {new.unit_class}"
        + (f" ({new.lining})" if new.lining != old.lining else ""): None
        for old, new in zip(written, units, strict=True)
        if old.unit_class != new.unit_class
    }
    if taken:
        yield f"Classes were taken as follows: {listed(list(taken))}."
