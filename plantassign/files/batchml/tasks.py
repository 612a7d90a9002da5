"""What a leaf's name and parameters say for certain about its task."""

from plantassign.files.batchml.draft import Draft
from plantassign.files.batchml.order import Leaf
from plantassign.files.batchml.parameters import certain, words
from plantassign.model.measures import PRESSURE, TEMPERATURE, TIME, VOLUME

_VERBS = {
    verb: operation
    for operation, verbs in {
        "charge": "charge charging",
        "mix": "mix mixing stir stirring agitate agitating agitation blend blending rühren mischen",
        "hold": "hold holding",
        "heat": "heat heating heizen",
        "cool": "cool cooling kühlen",
        "react": "react reacting reaction",
        "distill": "distill distil distilling distillation",
        "extract": "extract extracting extraction",
        "crystallize": "crystallize crystallise crystallization crystallisation",
        "filter": "filter filtering filtration",
        "centrifuge": "centrifuge centrifuging centrifugation",
        "wash": "wash washing",
        "dry": "dry drying trocknen",
        "discharge": "discharge discharging",
    }.items()
    for verb in verbs.split()
}
# "Filter change" and "Dry run" start with a verb of ours, and are other work.
_OTHER_WORK = {"check", "test", "run", "change", "clean", "cleaning", "cip", "setup", "sample", "inspection"}
_FILLERS = {"set", "setpoint", "point", "sp", "target", "param", "parameter", "value", "of", "the", "process"}
_TIMES = {"duration", "time", "dauer", "zeit"}
_DEMANDS = (
    ("temperature", TEMPERATURE, {"temperature", "temp", "temperatur"}),
    ("pressure", PRESSURE, {"pressure", "druck", "vacuum"}),
)


def operation_of(name: str) -> str | None:
    """The operation whose verb starts the name, if the name speaks of no other work."""
    found = [word for word in words(name) if word != "continuous"]
    operations = {_VERBS[word] for word in found if word in _VERBS}
    is_clear = len(operations) == 1 and found[0] in _VERBS and not _OTHER_WORK.intersection(found)
    return operations.pop() if is_clear else None


def put_values(draft: Draft, leaf: Leaf) -> None:
    parameters = leaf.activity.parameters
    operation = operation_of(leaf.activity.name)
    # "Stirring time" is the duration of a stirring task, and only a part of any other.
    own = _FILLERS | {verb for verb, meant in _VERBS.items() if meant == operation}
    own |= set(words(leaf.activity.name)[:1]).union(*map(words, leaf.equipment))
    volumes = (p for p in parameters if p.is_named({"volume", "volumen"}, {"working", "total"}))
    duration = certain((p for p in parameters if p.is_named(_TIMES, own)), TIME)
    draft.put("operation", operation, "an entry of the operation library")
    draft.put("volume", certain(volumes, VOLUME), "the largest volume during the task")
    if leaf.repeats:
        draft.put("duration", None, "the time of all its passes, as the chart loops here")
    else:
        draft.put("duration", duration, "the time that it takes")
    for key, measure, names in _DEMANDS:
        # These may be left out, but a demand that the source hints at must not vanish.
        if any(p.mentions(names) for p in parameters):
            value = certain((p for p in parameters if p.is_named(names, own)), measure)
            draft.put(key, value, "a value or [low, high]; delete the line for no demand")
