"""Blocks, lines and the steps that series makes of a block."""

from plantassign.rules.durations import link_time
from plantassign.rules.programme import programme
from tests.support.problems import load_case
from tests.support.sketches import sketch, task


def programmes(block, stages):
    return [
        [
            each.link.kind if each.link else " ".join(task.id for task in each.tasks) or each.kind
            for each in step
        ]
        for step in programme(block, stages)
    ]


def test_blocks_follow_lines_not_rows_and_leave_transfers_out():
    assert [[each.id for each in block.tasks] for block in load_case("corners").blocks] == [
        ["charge", "distill", "quench"],
        ["slurry"],
        ["spin"],
        ["crystallize"],
        ["filter", "wash"],
        ["dry"],
        ["liquor"],
    ]


def test_what_a_block_takes_from_its_tasks():
    first, slurry, spin, *_ = load_case("corners").blocks
    assert (first.largest, first.smallest, first.cut.id) == (3.0, 1.8, "distill")
    assert (first.max_parallel, first.max_series) == (3, 3)
    assert (slurry.max_parallel, slurry.max_series, slurry.cut) == (1, 1, None)
    assert (spin.loads, spin.max_series) == (True, 1)


def test_lines_and_their_ties():
    routes = load_case("corners").process.routes
    assert [(route.kind, [block.index for block in route.blocks]) for route in routes] == [
        ("main", [0, 3, 4, 5]),
        ("side", [1, 2]),
        ("split-off", [6]),
    ]
    ties = [(tie.giver.id, tie.receiver.id, tie.volume) for route in routes for tie in route.ties]
    assert ties == [("spin", "quench", 0.3), ("filter", "liquor", 2.0)]


def test_links_know_their_time_and_whether_a_unit_may_stay():
    links = load_case("corners").process.links
    assert {
        (link.giver.id, link.receiver.id): (time.real, time.imag, link.may_share)
        for link in links
        for time in [link_time(link, 1 / 8)]
    } == {
        ("quench", "crystallize"): (0, 2.2 / 8, True),
        ("crystallize", "filter"): (0.5, 0, False),
        ("wash", "dry"): (0, 0.8 / 8, True),
        ("slurry", "spin"): (0, 0.9 / 8, False),
        ("spin", "quench"): (0, 0.3 / 8, False),
        ("filter", "liquor"): (0, 2.0 / 8, False),
    }


def test_the_cut_task_is_the_first_of_the_longest_that_may_move():
    joined = {"transfer_after": False}
    tasks = [
        task("heat", "heat", duration=9, **joined),
        task("a", duration=2, **joined),
        task("b", duration=2),
    ]
    assert sketch(tasks).blocks[0].cut.id == "a"


def test_a_loads_block_has_no_cut_task():
    tasks = [
        task("feed"),
        task("spin", "centrifuge", transfer_after=False),
        task("wash", "wash", series=True),
    ]
    assert sketch(tasks).blocks[1].cut is None


def test_a_side_line_enters_before_the_cut_task_and_a_split_off_leaves_after_it():
    problem = sketch(
        [
            task("charge", "charge", transfer_after=False),
            task("side", after=[]),
            task("react", "react", after=["charge", "side"], transfer_after=False),
            task("cool", "cool"),
            task("liquor", after=["react"]),
        ]
    )
    block = problem.blocks[0]
    assert programmes(block, 1) == [["charge", "side", "react", "split", "cool"]]
    assert programmes(block, 3) == [
        ["charge", "side", "react"],
        ["move", "react"],
        ["move", "react", "split", "cool"],
    ]
    assert {link.kind: block.meets_last_step(link) for link in block.branches} == {
        "side": False,
        "split": True,
    }


def test_a_line_may_split_off_and_rejoin():
    process = load_case("back-extraction").process
    assert process.rejoins and any(len(route.ties) == 2 for route in process.routes)
    assert not load_case("corners").process.rejoins
