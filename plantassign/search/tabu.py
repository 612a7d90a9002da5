"""Tabu Search over add, remove and replace moves."""

from random import Random

from plantassign.search.classic import Classic, classic
from plantassign.search.judge import Judge, Scored


def tabu(judge: Judge, rng: Random, start: Scored | None) -> None:
    classic(judge, rng, start, Classic(tenure=20, restarts=None if judge.has_budget else 40))
