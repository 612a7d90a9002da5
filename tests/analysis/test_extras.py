"""What the files ask for beyond the shortcut."""

from plantassign.analysis.extras import simpy_only
from plantassign.simulation.simpy.unmet import unmet_needs
from tests.support.sketches import task
from tests.support.staffing import staffed

PLANT = {"operators": 1, "utilities": {"steam": 2}, "shifts": [{"start": 8, "end": 16}]}


def test_every_feature_is_named():
    problem = staffed([task("a", operators=1, uses={"steam": 2}, spread=0.1)], **PLANT)
    assert simpy_only(problem) == [
        "a limited crew of operators",
        "shared utilities (steam)",
        "shifts",
        "random durations",
    ]
    assert unmet_needs(problem) == []


def test_keys_that_bear_on_nothing_are_not():
    assert simpy_only(staffed([task("a", operators=0, uses={"steam": 0}, spread=0)], **PLANT)) == []
    assert simpy_only(staffed([task("a", operators=3, attended=True)])) == []


def test_needs_that_the_plant_cannot_meet():
    problem = staffed([task("a", operators=2), task("b", uses={"stem": 1})], **PLANT)
    assert unmet_needs(problem) == [
        "task 'a' needs 2 operators, but Plant has 1. Lower the need, or raise the capacity.",
        "task 'b' uses 'stem', which is not among the utilities of Plant. Did you mean 'steam'?",
    ]
