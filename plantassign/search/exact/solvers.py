"""The choice of a solver for a problem."""

from dataclasses import replace

from plantassign.analysis.problem import Problem
from plantassign.search.exact.query import Poll, Solver
from plantassign.search.exact.tree.solver import TreeSolver

# Up to this many pairs of a block and a unit that suits it, the SAT solver finds good designs by itself.
_SMALL = 150


def solver_for(problem: Problem, poll: Poll) -> Solver:
    """The first that takes the problem. The SAT library is only imported if it is needed."""
    if TreeSolver.takes(problem):
        return TreeSolver(problem, poll)
    from plantassign.search.exact.sat.solver import SatSolver

    return SatSolver(problem, poll)


def quicker_restriction(problem: Problem) -> Problem | None:
    """For a large problem that needs the SAT solver, one with fewer designs that the branch and bound takes.

    Its designs are valid in the whole problem, with the same figures, and good ones are found far sooner.
    """
    if TreeSolver.takes(problem) or sum(pool.bit_count() for pool in problem.superstructure.units) <= _SMALL:
        return None
    keys = {"reuse": False, "max_staggered": min(3, problem.recipe.max_staggered)}
    restricted = replace(problem, recipe=problem.recipe.model_copy(update=keys))
    return restricted if TreeSolver.takes(restricted) else None
