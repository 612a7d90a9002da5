"""Transfers between sets of units, against the rules tried by brute force."""

import random
from itertools import permutations, product

import pytest

from plantassign.analysis.masks import mask_of
from plantassign.rules.modes import Group
from plantassign.rules.pipes import Climbs, pipes_of_batch, share_between
from tests.support.sketches import sketch, task, unit


def piping(floors, pipes):
    units = [unit(str(n), floor=floor) for n, floor in enumerate(floors)]
    listed = {str(n): [str(v) for u, v in pipes if u == n] for n in range(len(floors))}
    return sketch([task("t")], units, listed).piping


def ways(a, b):
    """Each set of pipes that would serve."""
    senders = a if len(b) > len(a) else a - b
    receivers = b if len(a) > len(b) else b - a
    if len(a) != len(b):
        return [set(product(senders, receivers))]
    return [set(zip(senders, order, strict=True)) for order in permutations(receivers)]


@pytest.mark.parametrize(
    ("a", "b", "moved"),
    [(0b01, 0b10, 1), (0b11, 0b11, 0), (0b01, 0b11, 1 / 2), (0b111, 0b011, 1 / 3), (0b011, 0b110, 1 / 2)],
)
def test_the_share_that_moves(a, b, moved):
    assert share_between(a, b) == pytest.approx(moved)


def test_pipes_climbs_and_missing_pipes_against_every_pairing():
    rng, served = random.Random(0), 0
    for _ in range(60):
        floors = [rng.randrange(5) for _ in range(8)]
        pipes = {pipe for pipe in permutations(range(8), 2) if rng.random() < 0.65}
        plant = piping(floors, pipes)
        for _ in range(40):
            width = rng.randint(1, 4)
            a, b = (set(rng.sample(range(8), k)) for k in (width, rng.choice([width, rng.randint(1, 4)])))
            masks, usable = (mask_of(a), mask_of(b)), [way for way in ways(a, b) if way <= pipes]
            climbs = [max([0, *(floors[v] - floors[u] for u, v in way)]) for way in usable]
            assert Climbs(plant)[Group(masks[0]), Group(masks[1])] == min(climbs, default=None)
            needed = set(pipes_of_batch(plant, *masks))
            assert needed in (usable or ways(a, b))
            missing = needed - pipes
            assert len(missing) == min(len(way - pipes) for way in ways(a, b))
            assert any(way <= pipes | missing for way in ways(a, b))
            served += bool(usable)
    assert 800 < served < 2000


def test_staggered_units_need_the_pipes_of_the_batches_that_they_take():
    def climb(a, b, pipes):
        return Climbs(piping([0, 0, 1, 3, 0, 0], pipes))[Group(mask_of(a), a), Group(mask_of(b), b)]

    assert climb((0, 1), (2, 3), {(0, 2), (1, 3)}) == 3
    assert climb((0, 1), (3, 2), {(0, 2), (1, 3)}) is None
    assert climb((0, 1), (2, 3, 4, 5), {(0, 2), (1, 3), (0, 4), (1, 5)}) == 3
    assert climb((0, 1), (2, 3, 4), {(0, 2), (1, 3), (0, 4), (1, 2), (0, 3)}) is None


def test_without_connections_every_unit_reaches_every_other():
    assert sketch([task("t")], "ABC").piping.reaches == [0b110, 0b101, 0b011]


def test_pipes_are_one_way_and_an_unlisted_unit_has_none():
    plant = sketch([task("t")], "ABC", {"A": ["B"]}).piping
    assert (plant.reaches, plant.fed_by) == ([0b010, 0, 0], [0, 0b001, 0])
