"""Symmetry breaking: of designs that differ only by which of some equal units they take, one is enough."""

from collections.abc import Sequence

from plantassign.analysis.problem import Problem


def earlier_twins(problem: Problem, allowed: Sequence[int]) -> list[int]:
    """For each unit, the earlier ones that no design could tell from it."""
    earlier = [0] * len(problem.units)
    pools = set(allowed)
    for units in problem.twins:
        seen: dict[tuple[int, ...], int] = {}
        for unit in units:
            roles = tuple(pool >> unit & 1 for pool in pools)
            earlier[unit] = seen.get(roles, 0)
            seen[roles] = earlier[unit] | 1 << unit
    return earlier
