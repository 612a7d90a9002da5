"""Turns what the planner found into a result."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from plantassign.analysis.problem import Problem
from plantassign.errors import listed
from plantassign.rules.designs import assignments
from plantassign.search.evaluator import Evaluator
from plantassign.search.methods import Settings
from plantassign.search.result import Result
from plantassign.search.solve import Run
from plantassign.search.stopping import Clock
from plantassign.studies.planning.explain import delay, no_order
from plantassign.studies.planning.planner import Planner
from plantassign.studies.planning.result import Cleaning, Downtime, Plan, PlannedCampaign, UnitLoad
from plantassign.studies.planning.schedule import Schedule


def describe(planner: Planner) -> Plan:
    portfolio, best = planner.problem.portfolio, planner.best
    fields = {"interrupted": planner.interrupted} | (
        _with_plan(planner, best) if best else _without_plan(planner)
    )
    plan = Plan(name=portfolio.name, start_date=portfolio.start_date, **fields)
    plan._schedule = best
    return plan


def overruns(plan: Plan, planner: Planner) -> Iterator[str]:
    """A warning for each plant whose campaigns pass its `hours`."""
    for name, site in zip(planner.problem.plant_names, planner.problem.portfolio.plants, strict=True):
        end = max((campaign.end_h for campaign in plan.campaigns if campaign.plant == name), default=0.0)
        if end > site.hours and not math.isclose(end, site.hours):
            yield f"{name} is in use until {end:,.1f} h, which is past its hours of {site.hours:,g}."


def _with_plan(planner: Planner, best: Schedule) -> dict[str, Any]:
    bound_h, serial = planner.finish_bound_h, planner.serial
    return {
        "status": "optimal" if planner.is_proven else "feasible",
        "lateness_h": best.lateness_h,
        "finish_h": best.finish_h,
        "finish_bound_h": bound_h,
        "gap": 1 - bound_h / best.finish_h if best.finish_h else 0.0,
        "one_at_a_time_h": serial.finish_h if serial else None,
        "one_at_a_time_lateness_h": serial.lateness_h if serial else None,
        "campaigns": [_campaign(best, recipe) for recipe in best.problem.recipes],
        "changeovers": list(_changeovers(best)),
        "outages": list(_outages(best)),
        "units": [_load(best, unit) for unit in range(len(best.problem.unit_ids))],
    }


def _without_plan(planner: Planner) -> dict[str, Any]:
    problem = planner.problem
    if planner.supply.unmade:
        clock = Clock(0) if planner.interrupted else planner.clock
        unmade = []
        for own in (own for recipe in planner.supply.unmade for own in problem.problems[recipe]):
            unmade.append(result := _diagnosed(own, clock))
            clock = Clock(0) if result.interrupted else clock
        return {
            "status": "infeasible",
            "reason": f"No plant can make {listed([problem.names[recipe] for recipe in planner.supply.unmade], 'or')}.",
            "unmade": unmade,
            "interrupted": planner.interrupted or any(result.interrupted for result in unmade),
        }
    if planner.is_proven:
        return {"status": "infeasible", "reason": no_order(problem, *(planner.jobs.clash or ([], [])))}
    advice = ["raise the time limit"] * (planner.clock.left_s <= 0)
    advice += ["allow more of the changeovers that say never"] * problem.has_never
    reason = f"No plan was found, though one may exist. Try to {' or '.join(advice or ['change the batch sizes'])}."
    return {"status": "unknown", "reason": None if planner.interrupted else reason}


def _diagnosed(problem: Problem, clock: Clock) -> Result:
    """As `assign` would give it. That there is no design is already proven, even if no time is left to say why."""
    result = Run(Evaluator(problem, clock=clock), Settings("exact")).solve("shortcut")
    reason = result.reason if result.diagnosis else "No design keeps the rules. Run assign to see why."
    return result.model_copy(update={"status": "infeasible", "reason": reason})


def _campaign(schedule: Schedule, recipe: int) -> PlannedCampaign:
    problem, placed = schedule.problem, schedule.placed[recipe]
    (variant, start), late_h = placed, schedule.late_h(recipe)
    return PlannedCampaign(
        recipe=problem.names[recipe],
        plant=problem.plant_names[variant.plant],
        batches=variant.batches,
        batch_size_kg=variant.timetable.batch_size_kg,
        cycle_time_h=variant.timetable.cycle_h,
        start_h=start,
        end_h=placed.end,
        design=assignments(variant.flowsheet.problem, variant.flowsheet.layout),
        unit_hours={
            problem.unit_ids[unit]: (start + begin, start + end) for unit, begin, end in variant.holds
        },
        amount_kg=variant.amount_kg,
        output_kg=variant.output_kg,
        due_h=problem.portfolio.recipes[recipe].due,
        late_h=late_h,
        delay=delay(schedule, recipe) if late_h else None,
    )


def _place(schedule: Schedule, unit: int) -> dict[str, Any]:
    problem = schedule.problem
    return {"plant": problem.plant_names[problem.plant_of[unit]], "unit": problem.unit_ids[unit]}


def _changeovers(schedule: Schedule) -> Iterator[Cleaning]:
    problem = schedule.problem
    for unit, tenures in schedule.tenures.items():
        for (_, end, a), (_, _, b) in pairwise(tenures):
            if hours := problem.changeovers_in(unit)[a][b]:
                names = {"after": problem.names[a], "before": problem.names[b]}
                yield Cleaning(**_place(schedule, unit), **names, start_h=end, end_h=end + hours)


def _outages(schedule: Schedule) -> Iterator[Downtime]:
    for unit, own in enumerate(schedule.problem.outages):
        for out, back in own:
            if out < schedule.finish_h:
                yield Downtime(**_place(schedule, unit), start_h=out, end_h=back)


def _load(schedule: Schedule, unit: int) -> UnitLoad:
    tenures, occupied_h = schedule.tenures.get(unit, []), 0.0
    for variant in (schedule.placed[tenure.recipe].variant for tenure in tenures):
        own = unit - schedule.problem.first_unit[variant.plant]
        rota = variant.flowsheet.groups[variant.flowsheet.stays[own][0][0]].rota or (own,)
        batches = len(range(rota.index(own), variant.batches, len(rota)))
        occupied_h += batches * sum(end - begin for begin, end in variant.timetable.stays(own))
    booked_h = sum(min(end, schedule.finish_h) - begin for begin, end, _ in tenures)
    return UnitLoad(
        **_place(schedule, unit), campaigns=len(tenures), booked_h=booked_h, occupied_h=occupied_h
    )
