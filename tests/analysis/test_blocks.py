"""Blocks, lines and the steps that series makes of a block."""

from plantassign.analysis.blocks import Work
from tests.support.problems import load_case
from tests.support.sketches import sketch, task


def programmes(block, stages):
    return [
        [(item.task.id, item.part) if isinstance(item, Work) else item.kind for item in step]
        for step in block.programmes(stages)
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
    assert (spin.loads, spin.load_h, spin.max_series) == (True, 0.7, 1)


def test_lines_and_their_ties():
    routes = load_case("corners").process.routes
    assert [(route.kind, [block.index for block in route.blocks]) for route in routes] == [
        ("main", [0, 3, 4, 5]),
        ("side", [1, 2]),
        ("split-off", [6]),
    ]
    ties = [(route.tie.giver.id, route.tie.receiver.id, route.tie.volume) for route in routes[1:]]
    assert ties == [("spin", "quench", 0.3), ("filter", "liquor", 2.0)]


def test_links_know_their_time_and_whether_a_unit_may_stay():
    links = load_case("corners").process.links
    assert {
        (link.giver.id, link.receiver.id): (link.fixed_h, link.scaled_h, link.may_share) for link in links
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
    assert programmes(block, 1) == [[("charge", 1), "side", ("react", 1), "split", ("cool", 1)]]
    assert programmes(block, 3) == [
        [("charge", 1), "side", ("react", 1 / 3)],
        [("react", 1 / 3)],
        [("react", 1 / 3), "split", ("cool", 1)],
    ]
    assert {link.kind: block.stage_of(link, 3) for link in block.branches} == {"side": 0, "split": 2}
