"""Problems and designs for tests: the reference cases, seeded random ones, and brute-force enumeration."""

import random
from collections.abc import Iterator
from functools import cache
from itertools import combinations, pairwise, permutations
from pathlib import Path
from typing import Literal

from plantassign.analysis.blocks import Block
from plantassign.rules.flowsheet import Choice, Flowsheet, Layout, Rules, link_stages
from plantassign.analysis.masks import mask_of, members, union
from plantassign.analysis.problem import Problem
from plantassign.files.load import read_plant, read_recipe
from tests.support.random_inputs import random_plant, random_recipe

CASES = Path(__file__).parents[1] / "cases"


@cache
def load_case(name: str) -> Problem:
    return Problem(read_recipe(CASES / name / "recipe.yaml"), read_plant(CASES / name / "plant.yaml"))


def random_problem(seed: int, size: Literal["tiny", "small"] = "tiny") -> Problem:
    """Mostly feasible. A tiny one has 2 to 4 blocks and can be enumerated; a small one has 5 to 8."""
    rng = random.Random(f"{size} {seed}")
    blocks, spare = {"tiny": (rng.choice([2, 3, 3, 4, 4]), 1), "small": (rng.randint(5, 8), 5)}[size]
    recipe = random_recipe(rng, blocks)
    return Problem(recipe, random_plant(rng, recipe, spare))


def every_flowsheet(problem: Problem) -> Iterator[Flowsheet]:
    """Every valid design, once. It owes nothing to the superstructure, so that it can check it."""
    rules = Rules(problem)
    choices = [list(_every_choice(problem, block)) for block in problem.blocks]

    def extend(layout: Layout, used: int) -> Iterator[Flowsheet]:
        if len(layout) < len(choices):
            for choice in choices[len(layout)]:
                if _may_follow(problem, layout, used, choice):
                    yield from extend((*layout, choice), used | union(choice))
        elif isinstance(wired := rules.wire(layout), Flowsheet):
            yield wired

    return extend((), 0)


def random_flowsheet(problem: Problem, rng: random.Random, tries: int = 200) -> Flowsheet | None:
    """A valid design, or None if `tries` attempts find none."""
    rules = Rules(problem)
    for _ in range(tries):
        layout = _random_layout(problem, rng)
        if layout and isinstance(wired := rules.wire(layout), Flowsheet):
            return wired
    return None


def _every_choice(problem: Problem, block: Block) -> Iterator[Choice]:
    units = members(problem.allowed[block.index])
    for width in range(1, block.max_parallel + 1):
        yield from ((mask_of(group),) for group in combinations(units, width))
    for length in range(2, block.max_series + 1):
        chains = (tuple(1 << unit for unit in chain) for chain in permutations(units, length))
        yield from (chain for chain in chains if _is_piped(problem, chain))


def _random_layout(problem: Problem, rng: random.Random) -> Layout | None:
    layout: Layout = ()
    used = 0
    for block in problem.blocks:
        free = members(problem.allowed[block.index] & ~(used & ~_may_stay(block, layout)))
        draws = (_random_choice(block, free, rng) for _ in range(20 if free else 0))
        choice = next(
            (c for c in draws if _is_piped(problem, c) and _may_follow(problem, layout, used, c)), None
        )
        if choice is None:
            return None
        layout, used = (*layout, choice), used | union(choice)
    return layout


def _random_choice(block: Block, free: tuple[int, ...], rng: random.Random) -> Choice:
    mode = rng.choice(["single", "parallel", "series"])
    most = min(len(free), {"single": 1, "parallel": block.max_parallel, "series": block.max_series}[mode])
    units = rng.sample(free, rng.randint(min(2, most), most))
    return tuple(1 << unit for unit in units) if mode == "series" else (mask_of(units),)


def _is_piped(problem: Problem, choice: Choice) -> bool:
    return all(problem.piping.climb(a, b) is not None for a, b in pairwise(choice))


def _may_stay(block: Block, layout: Layout) -> int:
    return layout[block.inlet.source.index][-1] if block.inlet and block.inlet.may_share else 0


def _may_follow(problem: Problem, layout: Layout, used: int, choice: Choice) -> bool:
    """Whether the next block can take this choice, as far as reuse and pipes to earlier blocks go."""
    block = problem.blocks[len(layout)]
    if union(choice) & used & ~(_may_stay(block, layout) & choice[0]):
        return False
    layout = (*layout, choice)
    for link in problem.process.links:
        if max(link.source.index, link.target.index) == block.index:
            giving, receiving = link_stages(link, layout)
            a, b = layout[link.source.index][giving], layout[link.target.index][receiving]
            if problem.piping.climb(a, b) is None:
                return False
    return True
