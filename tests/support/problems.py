"""Problems and designs for tests: the reference cases, seeded random ones, and brute-force enumeration."""

import random
from collections.abc import Iterator
from functools import cache
from itertools import combinations, islice, pairwise, permutations
from pathlib import Path

from plantassign.analysis.masks import members, union
from plantassign.analysis.problem import Problem
from plantassign.files.load import read_plant, read_recipe
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.modes import arrangements, choose
from plantassign.rules.wiring import Rules, link_groups
from plantassign.search.evaluator import Evaluator
from plantassign.search.exact.tree.scope import in_scope
from tests.support.random_inputs import random_plant, random_recipe
from tests.support.real_inputs import real_inputs

CASES = Path(__file__).parents[1] / "cases"
REAL_CASES = CASES.with_name("real-cases")


def case_folder(name):
    return CASES / name if (CASES / name).exists() else REAL_CASES / name


@cache
def load_case(name) -> Problem:
    return Problem(
        read_recipe(case_folder(name) / "recipe.yaml"), read_plant(case_folder(name) / "plant.yaml")
    )


def random_problem(seed, size="tiny", real=False) -> Problem:
    """Mostly feasible. A tiny one has 2 to 4 blocks and can be enumerated; a small one has 5 to 8.

    With `real` it reaches staggering, reuse, stores, rejoining lines, times by unit and bounds on the batch.
    """
    rng = random.Random(f"{size} {seed}")
    blocks, spare = {"tiny": (rng.choice([2, 3, 3, 4, 4]), 1), "small": (rng.randint(5, 8), 5)}[size]
    if real:
        return Problem(*real_inputs(rng, blocks, 4 if size == "tiny" else 8))
    recipe = random_recipe(rng, blocks)
    return Problem(recipe, random_plant(rng, recipe, spare))


def every_flowsheet(problem) -> Iterator[Flowsheet]:
    """Every valid design, once. It owes nothing to the superstructure, so that it can check it."""
    rules = Rules(problem)
    choices = [list(_every_choice(rules, block)) for block in problem.blocks]

    def extend(layout):
        if len(layout) < len(choices):
            for choice in choices[len(layout)]:
                if _may_follow(rules, layout, choice):
                    yield from extend((*layout, choice))
        elif isinstance(wired := rules.wire(layout), Flowsheet):
            yield wired

    return extend(())


def enumerable(seeds, most=600):
    """Each seed with its tiny problem and all designs scored, unless they are too many. Two in three are `real`."""
    for seed in seeds:
        problem = random_problem(seed, real=seed % 3 > 0)
        if len(flowsheets := list(islice(every_flowsheet(problem), most + 1))) <= most:
            yield seed, problem, Evaluator(problem).score_all(flowsheets)


def random_flowsheet(problem, rng, tries=200) -> Flowsheet | None:
    """A valid design, or None if `tries` attempts find none."""
    rules = Rules(problem)
    for _ in range(tries):
        layout = _random_layout(rules, rng)
        if layout and isinstance(wired := rules.wire(layout), Flowsheet):
            return wired
    return None


def _every_choice(rules, block):
    units = members(rules.problem.allowed[block.index])
    for each in arrangements(block, len(units)):
        picks = (permutations if each.mode.is_ordered else combinations)(units, each.size)
        yield from (choice for pick in picks if _is_piped(rules, choice := choose(each.mode, pick)))


def _random_layout(rules, rng):
    layout = ()
    for block in rules.problem.blocks:
        free = members(rules.problem.allowed[block.index] & ~_barred(rules, layout))
        draws = (_random_choice(block, free, layout, rng) for _ in range(20 if free or block.store else 0))
        choice = next((c for c in draws if _is_piped(rules, c) and _may_follow(rules, layout, c)), None)
        if choice is None:
            return None
        layout = (*layout, choice)
    return layout


def _random_choice(block, free, layout, rng):
    groups = [choice for choice in layout if choice.arrangement.turns > 1]
    if groups and not block.store and rng.random() < 0.3:
        return rng.choice(groups)
    each = rng.choice(list(arrangements(block, len(free))))
    return choose(each.mode, rng.sample(free, each.size))


def _is_piped(rules, choice):
    return all(rules.climbs[groups] is not None for groups in pairwise(choice.groups))


def _may_stay(rules, layout):
    inlet = rules.problem.blocks[len(layout)].inlet
    return layout[inlet.source.index].groups[-1].mask if inlet and inlet.may_share else 0


def _barred(rules, layout):
    return 0 if rules.problem.recipe.reuse else union(c.mask for c in layout) & ~_may_stay(rules, layout)


def _may_follow(rules, layout, choice):
    """Whether the next block can take this choice, as far as sharing and pipes with earlier blocks go."""
    block = rules.problem.blocks[len(layout)]
    if choice.mask & _barred(rules, layout):
        return False
    if any(
        c != choice and c.mask & choice.mask and c.arrangement.turns * choice.arrangement.turns > 1
        for c in layout
    ):
        return False
    for link in (link for link in block.links if link.other(block).index < block.index):
        a, b = link_groups(link, (*layout, choice))
        if rules.climbs[a, b] is None or (a.mask & b.mask and not link.may_share):
            return False
    return True


def tree_problems(seeds):
    """The random problems that the branch and bound takes."""
    problems = (random_problem(seed, "small", real=seed % 4 > 0) for seed in seeds)
    found = [problem for problem in problems if in_scope(problem)]
    assert len(found) > len(seeds) / 8
    return found
