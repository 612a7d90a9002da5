"""Solves every recipe in every plant, then chooses the campaigns."""

from collections.abc import Iterator, Sequence

from plantassign.analysis.problem import Problem
from plantassign.model.studies import Portfolio
from plantassign.search.result import Result
from plantassign.studies.campaigns import Pair, best_batches, unmet_kg
from plantassign.studies.results import Allocation, Booking, Load, Supply
from plantassign.studies.runner import Halt, StudyJob, StudyRunner


def allocate(
    portfolio: Portfolio, problems: Sequence[Sequence[Problem]], runner: StudyRunner, seconds: float
) -> Allocation:
    """`problems` has a row for each recipe and a column for each plant."""
    jobs = [
        StudyJob(problem, f"{problem.recipe.name} in {problem.plant.name}", demand_kg=order.demand)
        for order, row in zip(portfolio.recipes, problems, strict=True)
        for problem in row
    ]
    runner.total = len(jobs)
    solved: dict[int, Result] = {}
    try:
        for place, result in runner.solve_all(jobs):
            solved[place] = result
            runner.done += 1
        options = [solved[place] for place in range(len(jobs))]
        pairs = list(_pairs(portfolio, options))
        batches, proven = best_batches(portfolio, pairs, seconds)
    except (Halt, KeyboardInterrupt) as halt:
        error = halt.result.error if isinstance(halt, Halt) else None
        options = [solved[place] for place in sorted(solved)]
        return Allocation(
            name=portfolio.name, status="unknown", options=tuple(options), interrupted=not error, error=error
        )
    proven &= all(option.status in ("optimal", "infeasible") for option in options)
    names = [row[0].recipe.name for row in problems], [problem.plant.name for problem in problems[0]]
    runs = _runs(portfolio, names, pairs, batches)
    unmet = unmet_kg(portfolio, pairs, batches)
    return Allocation(
        name=portfolio.name,
        status=("optimal" if proven else "feasible") if runs else ("infeasible" if proven else "unknown"),
        unmet_kg=sum(unmet),
        hours=sum(run.hours for run in runs),
        cost=None if portfolio.plants[0].hourly_cost is None else sum(run.cost or 0.0 for run in runs),
        options=tuple(options),
        campaigns=tuple(runs),
        recipes=tuple(
            Supply(
                recipe=name,
                demand_kg=order.demand,
                output_kg=sum(run.output_kg for run in runs if run.recipe == name),
                unmet_kg=short,
            )
            for name, order, short in zip(names[0], portfolio.recipes, unmet, strict=True)
        ),
        plants=tuple(
            Load(
                plant=name, available_h=site.hours, used_h=sum(run.hours for run in runs if run.plant == name)
            )
            for name, site in zip(names[1], portfolio.plants, strict=True)
        ),
    )


def _pairs(portfolio: Portfolio, options: list[Result]) -> Iterator[Pair]:
    for place, option in enumerate(options):
        recipe, plant = divmod(place, len(portfolio.plants))
        if option.campaign and option.batch_size_kg and option.cycle_time_h:
            fixed = (
                portfolio.plants[plant].changeover
                + option.campaign.hours
                - option.campaign.batches * option.cycle_time_h
            )
            yield Pair(recipe, plant, option.batch_size_kg, option.cycle_time_h, fixed)


def _runs(
    portfolio: Portfolio, names: tuple[list[str], list[str]], pairs: list[Pair], batches: list[int]
) -> list[Booking]:
    """In each plant, one after another in the portfolio's order."""
    runs, clock = [], [0.0] * len(portfolio.plants)
    for pair, count in sorted(zip(pairs, batches, strict=True), key=lambda item: item[0].plant):
        if count:
            site, start, hours = portfolio.plants[pair.plant], clock[pair.plant], pair.hours(count)
            clock[pair.plant] += hours
            run = Booking(
                recipe=names[0][pair.recipe],
                plant=names[1][pair.plant],
                batches=count,
                output_kg=count * pair.batch_kg,
                hours=hours,
                cost=None if site.hourly_cost is None else hours * site.hourly_cost,
                start_h=start,
                charge_h=start + site.changeover,
                end_h=start + hours,
            )
            runs.append(run)
    return runs
