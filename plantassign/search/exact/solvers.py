"""The choice of a solver for a problem."""

from plantassign.analysis.problem import Problem
from plantassign.search.exact.query import Poll, Solver
from plantassign.search.exact.tree.solver import TreeSolver


def solver_for(problem: Problem, poll: Poll) -> Solver:
    """The first that takes the problem. The SAT library is only imported if it is needed."""
    if TreeSolver.takes(problem):
        return TreeSolver(problem, poll)
    from plantassign.search.exact.sat.solver import SatSolver

    return SatSolver(problem, poll)
