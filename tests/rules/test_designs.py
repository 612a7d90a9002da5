"""Each rule that a design can break, in the words that a user reads."""

import random

import pytest

from plantassign.errors import InputError
from plantassign.model.design import Design
from plantassign.rules.designs import assignments, wire_design
from tests.support.problems import load_case, random_flowsheet
from tests.support.sketches import sketch, task, unit, wire

ONE, TWO, THREE = ([task(name) for name in names] for names in ("a", "ab", "abc"))
MOVED = [task("a"), task("move", "transfer"), task("b")]
SIDE = [task("a"), task("side", after=[]), task("b", after=["a", "side"])]
LOADS = [task("a"), task("b", scaling="loads")]
AGAIN = (
    "again; a unit serves one unbroken run of steps on one line. "
    "Set 'reuse: true' in the recipe to let a batch come back."
)


@pytest.mark.parametrize(
    ("problem", "design", "message"),
    [
        (
            sketch(ONE, [unit("A", "dryer")]),
            "A",
            "A is not eligible for a: class dryer, but a needs reactor or tank or crystallizer.",
        ),
        (sketch(ONE), "A+B+C", "a cannot run in A, B, C in parallel: max_parallel is 2."),
        (
            sketch([task("a", parallel=False)]),
            "A+B",
            "a cannot run in A, B in parallel: a has 'parallel: false'.",
        ),
        (sketch(ONE), "A>B>C>D", "a cannot run in A, B, C, D in series: max_series is 3."),
        (
            sketch([task("a", "heat")]),
            "A>B",
            "a cannot run in A, B in series: none of its tasks may be moved as it runs.",
        ),
        (sketch(ONE), "A>B>A", "a names a unit twice; the units of a block must all differ."),
        (sketch(ONE, pipes={"B": ["A"]}), "A>B", "A pipe is missing for a: the plant has no A → B."),
        (sketch(TWO, pipes={}), "A B+C", "A pipe is missing for b: the plant has no A → B and A → C."),
        (sketch(THREE), "A B A", f"c uses A {AGAIN}"),
        (sketch(TWO), "A B>A", f"b uses A {AGAIN}"),
        (sketch(SIDE), "A B B", "side and b cannot share B: they are on different lines."),
        (sketch(ONE), "A|B", "a cannot run in A, B staggered: max_staggered is 1."),
        (
            sketch(TWO, max_staggered=2),
            "A|B B|A",
            "b uses a unit of the staggered group A, B. A staggered group is only used whole: "
            "give both blocks the same list, in the same order.",
        ),
        (
            sketch([*LOADS, task("c")], reuse=True),
            "A B A",
            "A both feeds b and receives from it, but would still hold slurry when the first cake came back. "
            "Put a store between them.",
        ),
        (
            sketch(ONE, min_batch=150),
            "A",
            "No batch size fits: min_batch is 150 kg, but a in A holds at most 100 kg.",
        ),
        (
            sketch([task("a", flow_through=True)]),
            "A>B",
            "a cannot run in A, B in series: a is fed while it runs.",
        ),
        (sketch(MOVED), "A A+B", "a and b cannot share A: move is a compulsory transfer."),
        (sketch(LOADS), "A A", "a and b cannot share A: a loads step shares no unit."),
        (
            sketch(TWO, ["A", unit("B", volume=9, min_volume=2)]),
            "A B",
            "No batch size fits: b in B needs at least 200 kg to be stirred, "
            "but a in A holds at most 100 kg.",
        ),
        (
            sketch([task("a", volume_out=0)], [unit("A", min_volume=0.1)]),
            "A",
            "No batch size fits: a in A has a volume_out of 0, which is below the min_volume.",
        ),
    ],
)
def test_a_broken_rule_is_named(problem, design, message):
    assert wire(problem, *design.split()) == message


def rows(*entries):
    return Design.model_validate({"design": [{"tasks": tasks, "units": units} for tasks, units in entries]})


def test_the_mode_must_match_the_number_of_units():
    assert (
        wire_design(sketch(ONE), rows(("a", ["A", "B"]))) == "a has mode single, which takes one unit, not 2."
    )


@pytest.mark.parametrize(
    ("design", "message"),
    [
        (rows(("a", "A")), r"the block \[b\] has no row"),
        (rows(("a", "A"), ("a", "B")), "row 2: a already has a row"),
        (rows(("a", "A"), ("z", "B")), "row 2: the recipe has no task 'z'"),
        (rows(("a", "Z"), ("b", "B")), "row 1: the plant has no unit 'Z'"),
        (rows((["a", "b"], "A")), r"tasks \[a, b\] are not one block"),
        (rows(("a", []), ("b", "B")), "row 1: units is empty"),
    ],
)
def test_a_design_for_another_recipe_or_plant_is_bad_input(design, message):
    with pytest.raises(InputError, match=message):
        wire_design(sketch(TWO), design)


def test_neighbours_may_share_units_wholly_or_partly():
    flowsheet = wire(sketch(THREE, ["A", unit("B", floor=2)]), "A", "A", "A+B")
    assert (flowsheet.units, flowsheet.floors, flowsheet.window.most) == (2, 2, 1)
    assert [(move.source.index, move.target.index, move.share) for move in flowsheet.transfers] == [
        (1, 2, 0.5)
    ]


def test_a_layout_written_as_a_design_reads_back():
    problem, rng = load_case("corners"), random.Random(0)
    for _ in range(10):
        layout = random_flowsheet(problem, rng, tries=2000).layout
        assert wire_design(problem, Design(design=assignments(problem, layout))).layout == layout
