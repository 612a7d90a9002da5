"""What each key of a file means, for headers, drop-down lists, Help sheets and schemas."""

from typing import Literal, NamedTuple, get_args

from plantassign.model.design import Mode
from plantassign.model.measures import AREA, FLOW, MASS, PRESSURE, TEMPERATURE, TIME, VOLUME, Measure
from plantassign.model.operations import ANY_CLASS, BUILT_IN

Form = Literal["text", "list", "number", "range", "whole", "switch", "amounts", "share"]


class Field(NamedTuple):
    """`choices` are suggestions, unless `closed`. For a number, they are the words that may stand for one."""

    form: Form
    meaning: str
    measure: Measure | None = None
    choices: tuple[str, ...] = ()
    closed: bool = False


_RUN_IN = (name for entry in BUILT_IN.values() for name in (*(entry.runs_in or ()), *(entry.needs or ())))
CLASSES = tuple(name for name in dict.fromkeys(_RUN_IN) if name != ANY_CLASS)
LININGS = ("enamel", "steel", "hastelloy")
SCALINGS = ("constant", "linear", "loads")

RECIPE = {
    "name": Field("text", "Shown in results."),
    "batch_size": Field("number", "Mass of product at the scale at which the tasks are written.", MASS),
    "transfer_rate": Field(
        "number", "Flow of an automatic transfer, or instant. Default: 10 m³/h.", FLOW, ("instant",)
    ),
    "max_parallel": Field("whole", "Most units that share a block. Default: 2."),
    "max_series": Field("whole", "Most units that a block passes through. Default: 3."),
    "max_staggered": Field("whole", "Most units that take whole batches in turn. Default: 1."),
    "reuse": Field("switch", "Whether a batch may come back to a unit. Default: it may not."),
    "min_batch": Field("number", "Smallest batch allowed. Default: no limit.", MASS),
    "max_batch": Field("number", "Largest batch allowed. Default: no limit.", MASS),
    "replications": Field("whole", "Runs with different random durations (simpy only). Default: 10."),
}
TASK = {
    "id": Field("text", "The task's name, unique in the recipe."),
    "operation": Field("text", "An entry of the operation library.", choices=tuple(BUILT_IN)),
    "volume": Field("number", "Largest volume during the task; in a filter or centrifuge, the cake.", VOLUME),
    "volume_out": Field("number", "What moves on after it. Default: its volume.", VOLUME),
    "duration": Field("number", "At the written scale; per load in a block that runs in loads.", TIME),
    "scaling": Field(
        "text", "How its time follows the batch. Default: the operation's.", None, SCALINGS, True
    ),
    "temperature": Field("range", "A value or a range. Default: no demand.", TEMPERATURE),
    "pressure": Field("range", "A value or a range, absolute. Default: no demand.", PRESSURE),
    "lining": Field("list", "The linings that the mixture tolerates. Default: any.", choices=LININGS),
    "transfer_after": Field(
        "switch", "Whether the mixture moves to another vessel after it. Default: it may."
    ),
    "parallel": Field("switch", "Whether the mixture can be divided. Default: it can."),
    "series": Field("switch", "Whether it may be moved while it runs. Default: the operation's."),
    "flow_through": Field("switch", "Whether it is fed while it runs. Default: only a filtration is."),
    "area": Field("number", "The heat-transfer or filter area at which its duration holds.", AREA),
    "duration_in": Field("amounts", "Its duration in particular units, such as R1: 3, R2: 4.5.", TIME),
    "after": Field("list", "The tasks that it follows; [] starts a line. Default: the row above."),
    "operators": Field("number", "People that it ties up in each unit (simpy only)."),
    "uses": Field("amounts", "Utilities that it draws, such as steam: 40, power: 2 (simpy only)."),
    "attended": Field("switch", "Whether it runs only during shifts (simpy only)."),
    "spread": Field("share", "Standard deviation of its time, such as 0.1 or 10% (simpy only)."),
}
OPERATION = {
    "runs_in": Field("list", "The unit classes that run it, or any.", choices=(*CLASSES, ANY_CLASS)),
    "needs": Field("list", "Classes of the attachments that the unit must have.", choices=CLASSES),
    "scaling": Field("text", "How its time follows the batch.", None, SCALINGS, True),
    "series": Field("switch", "Whether the mixture may be moved while it runs."),
    "flow_through": Field("switch", "Whether it is fed while it runs, which holds its neighbours."),
}
PLANT = {
    "name": Field("text", "Shown in results."),
    "operators": Field("number", "The crew on duty (simpy only). Default: as many as are needed."),
}
UNIT = {
    "id": Field("text", "The unit's tag, unique in the plant."),
    "class": Field("text", "The kind of equipment, as operations name it.", choices=CLASSES),
    "volume": Field("number", "Largest working volume. An attachment needs none.", VOLUME),
    "min_volume": Field("number", "Smallest volume that can be stirred. Default: 0.", VOLUME),
    "lining": Field(
        "text", "The wetted material. Without one, it fails every lining demand.", choices=LININGS
    ),
    "t_min": Field("number", "Lowest temperature. Default: no limit.", TEMPERATURE),
    "t_max": Field("number", "Highest temperature. Default: no limit.", TEMPERATURE),
    "p_min": Field("number", "Lowest pressure, absolute. Default: no limit.", PRESSURE),
    "p_max": Field("number", "Highest pressure, absolute. Default: no limit.", PRESSURE),
    "floor": Field("whole", "The floor that it stands on. Default: 0."),
    "turnaround": Field("number", "Cleaning and set-up between batches. Default: 0.", TIME),
    "rinse": Field("number", "Cleaning between two stays of one batch. Default: 0.", TIME),
    "area": Field("number", "Heat-transfer or filter area, for tasks that state one.", AREA),
    "attached_to": Field("text", "The unit that this one equips, as a condenser does a reactor."),
}
SHIFT = {
    "days": Field("list", "The days on which it starts, such as mon-fri. Default: every day."),
    "start": Field("number", "Time of day, such as 6:00.", TIME),
    "end": Field("number", "Time of day. One that is not after the start is on the next day.", TIME),
}
ASSIGNMENT = {
    "tasks": Field("list", "The tasks of the block."),
    "mode": Field("text", "Default: single.", None, get_args(get_args(Mode)[0]), True),
    "units": Field("list", "Its units; in series or staggered, in the order in which they are used."),
}
