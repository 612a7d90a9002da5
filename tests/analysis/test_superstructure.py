"""Pruning drops the units that no pipe can serve, and nothing that a valid design needs."""

from itertools import islice

from tests.support.problems import every_flowsheet, load_case, random_problem
from tests.support.sketches import sketch, task, unit


def kept(problem):
    return ["".join(problem.names(mask)) for mask in problem.superstructure.units]


def test_the_graph_of_the_worked_case():
    problem = load_case("worked")
    graph = problem.superstructure.graph(problem.unit_ids)
    assert graph.nodes["1:R1"] == {"block": 1, "tasks": "charge, react", "unit": "R1", "floor": 3}
    assert {(a, b, data["kind"], data["climb"]) for a, b, data in graph.edges(data=True)} == {
        ("1:R1", "1:R2", "series", 0),
        ("1:R2", "1:R1", "series", 1),
        ("1:R1", "2:R3", "line", 0),
        ("1:R2", "2:R3", "line", 1),
        ("2:R3", "3:C1", "line", 0),
    }


def test_a_dead_end_is_pruned_all_the_way_back():
    tasks = [task("a", "heat"), task("b", "filter"), task("c", "dry")]
    units = ["A", "B", unit("F", "filter"), unit("G", "filter"), unit("D", "dryer")]
    assert kept(sketch(tasks, units, {"A": ["F"], "B": ["G"], "F": ["D"]})) == ["A", "F", "D"]


def test_a_unit_is_kept_if_a_series_can_lead_out_of_it():
    tasks, units = [task("a"), task("b", "filter")], [*"ABC", unit("F", "filter")]
    pipes = {"A": ["B"], "B": ["C"], "C": ["F"]}
    assert [kept(sketch(tasks, units, pipes, max_series=n))[0] for n in (1, 2, 3)] == ["C", "BC", "ABC"]


def test_a_unit_without_pipes_is_kept_only_if_the_batch_may_stay_in_it():
    assert kept(sketch([task("a"), task("b")], "A", {})) == ["A", "A"]
    assert kept(sketch([task("a"), task("move", "transfer"), task("b")], "A", {})) == ["", ""]


def test_every_valid_design_lies_in_the_graph():
    designs = pruned = 0
    for seed in range(180):
        problem = random_problem(seed, real=seed % 3 == 0)
        graph = problem.superstructure.graph(problem.unit_ids)
        pruned += problem.superstructure.units != problem.allowed
        for flowsheet in islice(every_flowsheet(problem), 300):
            assert_units_are_kept(flowsheet, seed)
            assert set(pipes_used(flowsheet)) <= graph.edges, (seed, flowsheet.layout)
            designs += 1
    assert designs > 10_000
    assert pruned > 20


def assert_units_are_kept(flowsheet, seed):
    structure = flowsheet.problem.superstructure
    for b, choice in enumerate(flowsheet.layout):
        lost = (
            choice.mask & ~structure.units[b],
            choice.groups[0].mask & ~structure.first[b],
            choice.groups[-1].mask & ~structure.last[b],
        )
        assert lost == (0, 0, 0), (seed, flowsheet.layout)


def pipes_used(flowsheet):
    problem = flowsheet.problem

    def node(step, number):
        return f"{step.block.index + 1}:{problem.unit_ids[number]}"

    for transfer in flowsheet.transfers:
        source, target = transfer.source, transfer.target
        for u, v in [*transfer.pipes, *((u, u) for u in set(source.units) & set(target.units))]:
            yield node(source, u), node(target, v)
