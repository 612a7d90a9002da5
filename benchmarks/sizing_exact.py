"""The exact method of sizing against the known optima. Seconds are processor time."""

import time
from pathlib import Path

from common import header, row

from plantassign.files.validate import read_model
from plantassign.sizing.case import Case
from plantassign.sizing.evaluate import evaluate
from plantassign.sizing.exact.solve import solve_exact
from plantassign.sizing.line import Data

CASES = Path(__file__).parents[1] / "tests" / "sizing" / "cases"
KNOWN = {
    "kocis-grossmann-2x3": "167,427.66",
    "kocis-grossmann-5x6": "285,506.51",
    "wang-1": "355,826",
    "ponsich": "620,632",
    "wang-2-assumed": "361,984 to 362,030",
}


def read(name):
    return read_model(Case, CASES / f"{name}.yaml", "case")


def with_free_tanks(case):
    """The case's tank and its pump, made optional, after the train of each batch stage but the last."""
    [tank] = case.tanks
    pair, others = case.stages[tank : tank + 2], case.stages[:tank] + case.stages[tank + 2 :]
    stages = []
    for stage in others:
        if stage.kind == "batch" and any(before.kind == "batch" for before in stages):
            stages += [
                own.model_copy(update={"id": f"{own.id}-{stage.id}", "optional": True}) for own in pair
            ]
        stages.append(stage)
    return case.model_copy(update={"stages": tuple(stages)})


def measure(name, case, known):
    data, start = Data.of(case), time.process_time()
    outcome = solve_exact(data, 600)
    seconds, scores = time.process_time() - start, evaluate(data, outcome.designs)
    assert outcome.proven and scores.hours[0] <= case.horizon
    row(name, f"{scores.investment[0]:,.2f}", known, f"{outcome.bound:,.2f}", f"{seconds:.1f}")


if __name__ == "__main__":
    header("case", "investment", "known optimum", "bound", "seconds")
    for name, known in KNOWN.items():
        measure(name, read(name), known)
    measure("ponsich, 5 optional tanks", with_free_tanks(read("ponsich")), "614,185 with one tank")
