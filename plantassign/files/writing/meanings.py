"""What each key of a file means, for Help sheets, drop-down lists and schemas."""

from collections.abc import Mapping
from dataclasses import replace

from plantassign.files.fields import Field, fields_of
from plantassign.model.base import Model
from plantassign.model.design import Assignment, Design
from plantassign.model.operations import ANY_CLASS, BUILT_IN, Library, Operation, named_classes
from plantassign.model.plant import Plant, Unit
from plantassign.model.recipe import Recipe
from plantassign.model.shifts import Shift
from plantassign.model.studies import Order, Outage, Portfolio, Site
from plantassign.model.task import Task

Meanings = Mapping[type[Model], Mapping[str, str]]

_CLASSES = tuple(named_classes(BUILT_IN))
_SUGGESTIONS = {
    "operation": tuple(BUILT_IN),
    "lining": ("enamel", "steel", "hastelloy"),
    "class": _CLASSES,
    "needs": _CLASSES,
    "runs_in": (*_CLASSES, ANY_CLASS),
}
MEANINGS: Meanings = {
    Recipe: {
        "name": "Shown in results.",
        "batch_size": "Mass of product at the scale at which the tasks are written.",
        "transfer_rate": "Flow of an automatic transfer, or instant. Default: 10 m³/h.",
        "max_parallel": "Most units that share a block. Default: 2.",
        "max_series": "Most units that a block passes through. Default: 3.",
        "max_staggered": "Most units that take whole batches in turn. Default: 1.",
        "reuse": "Whether a batch may come back to a unit. Default: it may not.",
        "min_batch": "Smallest batch allowed. Default: no limit.",
        "max_batch": "Largest batch allowed. Default: no limit.",
        "replications": "Runs with different random durations (simpy only). Default: 10.",
        "operations": "Your own operations, and changes to built-in ones.",
        "tasks": "The tasks, in process order.",
        "basis": "The mass that volumes in L/kg or vol are per.",
    },
    Task: {
        "id": "The task's name, unique in the recipe.",
        "operation": "An entry of the operation library.",
        "volume": "Largest volume during the task; in a filter or centrifuge, the cake.",
        "volume_out": "What moves on after it. Default: its volume.",
        "duration": "At the written scale; per load in a block that runs in loads.",
        "scaling": "How its time follows the batch. Default: the operation's.",
        "temperature": "A value or a range. Default: no demand.",
        "pressure": "A value or a range, absolute. Default: no demand.",
        "lining": "The linings that the mixture tolerates. Default: any.",
        "transfer_after": "Whether the mixture moves to another vessel after it. Default: it may.",
        "parallel": "Whether the mixture can be divided. Default: it can.",
        "series": "Whether it may be moved while it runs. Default: the operation's.",
        "flow_through": "Whether it is fed while it runs. Default: only a filtration is.",
        "area": "The heat-transfer or filter area at which its duration holds.",
        "duration_in": "Its duration in particular units, such as R1: 3, R2: 4.5.",
        "after": "The tasks that it follows; [] starts a line. Default: the row above.",
        "operators": "People that it ties up in each unit (simpy only).",
        "uses": "Utilities that it draws, such as steam: 40, power: 2 (simpy only).",
        "attended": "Whether it runs only during shifts (simpy only).",
        "spread": "Standard deviation of its time, such as 0.1 or 10% (simpy only).",
    },
    Operation: {
        "runs_in": "The unit classes that run it, or any.",
        "needs": "Classes of the attachments that the unit must have.",
        "scaling": "How its time follows the batch.",
        "series": "Whether the mixture may be moved while it runs.",
        "flow_through": "Whether it is fed while it runs, which holds its neighbours.",
    },
    Plant: {
        "name": "Shown in results.",
        "operators": "The crew on duty (simpy only). Default: as many as are needed.",
        "units": "The equipment.",
        "connections": "One-way pipes, from each sender to its receivers. Left out, every unit reaches every other.",
        "utilities": "The capacity of each utility (simpy only).",
        "shifts": "When attended tasks may run (simpy only).",
        "fill_fraction": "The fill fraction of units that state none.",
    },
    Unit: {
        "id": "The unit's tag, unique in the plant.",
        "class": "The kind of equipment, as operations name it.",
        "volume": "Largest working volume. An attachment needs none.",
        "min_volume": "Smallest volume that can be stirred. Default: 0.",
        "lining": "The wetted material. Without one, it fails every lining demand.",
        "t_min": "Lowest temperature. Default: no limit.",
        "t_max": "Highest temperature. Default: no limit.",
        "p_min": "Lowest pressure, absolute. Default: no limit.",
        "p_max": "Highest pressure, absolute. Default: no limit.",
        "floor": "The floor that it stands on. Default: 0.",
        "turnaround": "Cleaning and set-up between batches. Default: 0.",
        "rinse": "Cleaning between two stays of one batch. Default: 0.",
        "area": "Heat-transfer or filter area, for tasks that state one.",
        "attached_to": "The unit that this one equips, as a condenser does a reactor.",
        "working_volume": "Another name for volume.",
        "nominal_volume": "Times fill_fraction, it stands in for volume.",
        "fill_fraction": "The share of the nominal volume that may be filled.",
        "min_fill": "Times the nominal volume, it stands in for min_volume.",
    },
    Shift: {
        "days": "The days on which it starts, such as mon-fri. Default: every day.",
        "start": "Time of day, such as 6:00.",
        "end": "Time of day. One that is not after the start is on the next day.",
    },
    Assignment: {
        "tasks": "The tasks of the block.",
        "mode": "Default: single.",
        "units": "Its units; in series or staggered, in the order in which they are used.",
    },
    Design: {
        "design": "A row for each block but the transfers and stores.",
    },
    Library: {
        "operations": "Your own operations, and changes to built-in ones.",
    },
    Portfolio: {
        "name": "Shown in results.",
        "allow_split": "Whether a demand may be shared among plants. Default: it may not.",
        "start_date": "The date and time of hour 0, such as 2027-03-01 06:00 (plan only).",
        "recipes": "What is to be made.",
        "plants": "Where it may be made.",
    },
    Order: {
        "file": "The recipe's file. Paths start from the portfolio's folder.",
        "name": "Shown in results. Default: the recipe's own.",
        "operations": "The file of its operation library.",
        "demand": "How much product is wanted. For plan, an intermediate needs none.",
        "split": "Overrides allow_split for this recipe.",
        "release": "It starts no earlier than this hour (plan only). Default: 0.",
        "due": "It should end by this hour (plan only).",
        "needs": "The kg of other recipes that each kg of it takes, such as crude: 1.25 (plan only).",
    },
    Site: {
        "file": "The plant's file.",
        "name": "Shown in results. Default: the plant's own.",
        "connections": "The file of its pipes, if they are kept apart.",
        "hours": "The hours for which it is free. For plan, it may be left out.",
        "changeover": "Cleaning before each campaign; for plan, between two in a unit. Default: 0.",
        "hourly_cost": "What an hour of it costs. Give it for all plants, or for none.",
        "changeovers": "The cleaning from one recipe to the next in a unit, or never (plan only).",
        "outages": "When units are out of service (plan only).",
    },
    Outage: {
        "units": "The units that are out. Default: the whole plant.",
        "from": "The hour at which it begins.",
        "to": "The hour at which it ends.",
    },
}


def described(model: type[Model], meanings: Meanings = MEANINGS, *more: Field) -> dict[str, Field]:
    """The model's fields and any `more`, each with its meaning and the values to offer."""
    offers = {} if model is Order else _SUGGESTIONS  # an order `needs` recipes, and no attachments
    return {
        key: replace(
            field, meaning=meanings.get(model, {}).get(key, ""), choices=offers.get(key, field.choices)
        )
        for key, field in (fields_of(model) | {field.name: field for field in more}).items()
    }


def columns_of(model: type[Model], meanings: Meanings = MEANINGS) -> dict[str, Field]:
    """The fields that are written into cells."""
    fields = described(model, meanings).items()
    return {
        key: field
        for key, field in fields
        if field.kind not in ("rows", "section") and key != "format_version"
    }
