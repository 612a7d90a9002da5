import pytest

from plantassign.errors import InputError
from plantassign.files.load import read_recipe
from plantassign.model.lines import Line, block_rows, trace_lines


def task(name, operation="mix", **fields):
    return {"id": name, "operation": operation, "volume": 1, "duration": 1, **fields}


def move(name="t", **fields):
    return task(name, "transfer", **fields)


A, B, C = task("a"), task("b"), task("c")
SIDE = task("s", after=[])


@pytest.mark.parametrize(
    ("tasks", "expected"),
    [
        ([move(), A], "(t): this transfer is first"),
        ([A, move()], "(t): this transfer is last"),
        ([A, move(), move("u"), B], "(u): this transfer follows another transfer, 't'"),
        ([A, SIDE, move(after=["a", "s"]), B], "(t): this transfer receives a side line"),
        (
            [task("a", transfer_after=False), move(), B],
            "(t): this transfer contradicts 'transfer_after: false'",
        ),
        ([A, move(transfer_after=False), B], "(t): this transfer contradicts its own"),
        ([A, move(), B, task("c", after="t")], "(t): this transfer gives a split-off line"),
        ([task("a", after="b"), B], "(a): after names 'b', which is a later row"),
        ([A, task("b", after="aa")], "(b): after names 'aa', which is no task. Did you mean 'a'?"),
        ([A, task("b", after=["a", "a"])], "(b): after names 'a', more than once"),
        ([A, SIDE], "(s): the line that starts here never meets"),
        ([A, B, task("c", after=["b", "a"])], "(c): 'a' cannot end a side line"),
        ([task("a", "centrifuge", transfer_after=False), task("b", "wash")], "every block runs in loads"),
        (
            [task("a", transfer_after=False), task("s", "store")],
            "(a): transfer_after is false, but the store 's'",
        ),
        ([A, task("s", "store", transfer_after=False), B], "(s): transfer_after is false, but the store 's'"),
        (
            [A, task("s", "store", scaling="linear")],
            "(s): scaling is linear, but a store's duration is constant",
        ),
        ([A, task("s", "store", area=2)], "(s): area means nothing for a store"),
        ([A, move(flow_through=True), B], "(t): flow_through means nothing for a transfer"),
        ([task("a", "centrifuge"), task("s", "store")], "every block is a store or runs in loads"),
        ([task("a", duration=0)], "every duration is 0"),
        ([task("a", volume=None)], "(a): volume is missing"),
        ([A, A], "(a): id 'a' is already that of entry 1"),
        ([], "tasks is empty"),
    ],
)
def test_refused_shapes(tasks, expected):
    with pytest.raises(InputError) as caught:
        read_recipe({"batch_size": 1, "tasks": tasks})
    [fault] = caught.value.faults
    assert expected in fault


def test_a_side_line_and_a_split_off_line():
    rows = [
        task("a", transfer_after=False),
        SIDE,
        task("b", after=["a", "s"]),
        move(),
        C,
        task("d", after="b"),
    ]
    tasks = read_recipe({"batch_size": 1, "tasks": rows}).tasks
    lines = trace_lines(tasks)
    assert lines == [Line([0, 2, 3, 4]), Line([1], ends_in=2), Line([5], splits_from=2)]
    assert block_rows(tasks, lines[0]) == [[0, 2], [4]]
