"""Single additions, in groups.

More pipes or units leave every design as good as it was. So if a whole group together gains nothing, none of its
members can.
"""

from collections.abc import Callable

from plantassign.analysis.changes import fresh_id, missing_pipes, scaled_durations
from plantassign.analysis.problem import Problem
from plantassign.errors import InputError
from plantassign.files.validate import validate
from plantassign.model.base import Place
from plantassign.model.changes import Changes, Fields
from plantassign.model.studies import Catalogue, Offer
from plantassign.studies.experiments import Experiment

Groups = list[list[Experiment]]


def pipes(base: Problem, price: float | None) -> Groups:
    return [
        [
            Experiment(
                f"Pipe {sender} → {receiver}",
                "pipe",
                Changes(add_connections={sender: (receiver,)}),
                {"price": price},
            )
            for sender, receiver in group
        ]
        for group in missing_pipes(base, base.blocks)
    ]


def twins(base: Problem) -> Groups:
    by_class: dict[str, list[Experiment]] = {}
    for number, unit in enumerate(base.units):
        if any(pool >> number & 1 for pool in base.eligible):
            twin = {
                "id": fresh_id(f"{unit.id} twin", [other.id for other in base.plant.units]),
                "like": unit.id,
            }
            by_class.setdefault(unit.unit_class, []).append(
                Experiment(f"Twin of {unit.id}", "unit", Changes(add_units=(twin,)))
            )
    return list(by_class.values())


def shorter_tasks(base: Problem, share: float) -> Groups:
    """Each stands alone, because a shorter task can lengthen the cycle.

    It may cease to be the task that a series divides. Or it lies between feeding one centrifuge and receiving from
    another, so that the unit must be ready for the second sooner, and is still held as long for the first.
    """
    return [
        [
            Experiment(
                f"{task.id} {share:.0%} shorter",
                "task",
                Changes(set_tasks={task.id: scaled_durations(task, 1 - share)}),
            )
        ]
        for task in base.recipe.tasks
        if task.duration or task.duration_in
    ]


def offers(base: Problem, catalogue: Catalogue, where: Callable[[Place], str]) -> Groups:
    groups: Groups = []
    faults: list[str] = []
    for row, fields in enumerate(catalogue.units or ()):
        try:
            groups.append([_offer(base, fields, where(("units", row)))])
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    return groups


def _offer(base: Problem, fields: Fields, place: str) -> Experiment:
    offer = validate(
        Offer, {key: value for key, value in fields.items() if key in Offer.model_fields}, lambda _: place
    )
    unit = {key: value for key, value in fields.items() if key not in Offer.model_fields} | {"id": offer.id}
    equipment = (
        {"id": f"{offer.id} {kind}", "class": kind, "attached_to": offer.id} for kind in offer.attachments
    )
    usual = () if "like" in unit else tuple(base.unit_ids)
    piping: dict[str, tuple[str, ...]] = dict.fromkeys(
        usual if offer.pipes_from is None else offer.pipes_from, (offer.id,)
    )
    piping[offer.id] = usual if offer.pipes_to is None else offer.pipes_to
    experiment = Experiment(
        f"Buy {offer.id}",
        "unit",
        Changes(add_units=(unit, *equipment), add_connections=piping),
        {"price": offer.price},
    )
    experiment.check(base, place)
    return experiment
