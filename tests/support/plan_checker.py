"""Checks a plan against `docs/planning.md`, and seeks a better one among all. It imports nothing of plantassign."""

import json
import math
from itertools import pairwise, product
from pathlib import Path

import yaml

from tests.support.plan_timing import WHOLE, Design, Recipe, need

_CLOSE = 1e-6
# Enumeration tries this many more batches than the fewest that would do.
_MORE_BATCHES = 5


def _read(path):
    return (json.loads if path.suffix == ".json" else yaml.safe_load)(path.read_text(encoding="utf-8"))


class Portfolio:
    """Its entries must all have names."""

    def __init__(self, path):
        data = _read(Path(path))
        self.orders = {order["name"]: order for order in data["recipes"]}
        self.sites = {site["name"]: site for site in data["plants"]}
        self.recipes = {name: Recipe(_read(Path(path).parent / o["file"])) for name, o in self.orders.items()}
        self.plants = {name: _read(Path(path).parent / site["file"]) for name, site in self.sites.items()}

    def needs(self, name):
        return self.orders[name].get("needs", {})

    def amount(self, name, outputs):
        return self.orders[name].get("demand", 0) + sum(
            self.needs(c).get(name, 0) * kg for c, kg in outputs.items()
        )

    def changeover(self, plant, first, second):
        site = self.sites[plant]
        hours = site.get("changeovers", {}).get(first, {}).get(second, site.get("changeover", 0))
        return math.inf if hours == "never" else hours

    def outages(self, plant, unit):
        listed = self.sites[plant].get("outages", ())
        return [(out["from"], out["to"]) for out in listed if unit in out.get("units", [unit])]

    def lateness(self, ends):
        return sum(max(0, end - self.orders[name].get("due", math.inf)) for name, end in ends.items())


def _campaign(design, amount, batches):
    """The batch size, the cycle, and the least hours between the campaign's moments. None if it cannot be run."""
    size = max(design.least_kg, amount / batches)
    if size > design.most_kg * (1 + 2e-9) or (timing := design.timing(size)) is None:
        return None
    cycle, spans = timing
    return size, cycle, {pair: hours + (batches - 1) * cycle for pair, hours in spans.items()}


def _is_close(a, b):
    return math.isclose(a, b, rel_tol=1e-8, abs_tol=_CLOSE)


def check(portfolio, plan):
    """Raises `Invalid` unless the plan, as JSON, keeps every rule and its figures are exact."""
    campaigns = {c["recipe"]: c for c in plan["campaigns"]}
    need(
        sorted(c["recipe"] for c in plan["campaigns"]) == sorted(portfolio.orders),
        "not one campaign for each",
    )
    outputs = {name: c["batches"] * c["batch_size_kg"] for name, c in campaigns.items()}
    tenures = {}
    for name, c in campaigns.items():
        _check_times(portfolio, c, portfolio.amount(name, outputs))
        ready = [
            portfolio.orders[name].get("release", 0),
            *(campaigns[s]["end_h"] for s in portfolio.needs(name)),
        ]
        need(c["start_h"] >= max(ready) - _CLOSE, f"{name} starts too early")
        for unit, (begin, end) in c["unit_hours"].items():
            tenures.setdefault((c["plant"], unit), []).append((begin, end, name))
            for out, back in portfolio.outages(c["plant"], unit):
                need(end <= out + _CLOSE or begin >= back - _CLOSE, f"{name} has {unit} in an outage")
    for (plant, unit), own in tenures.items():
        for (_, end, a), (begin, _, b) in pairwise(sorted(own)):
            need(
                begin >= end + portfolio.changeover(plant, a, b) - _CLOSE,
                f"{b} follows {a} too soon in {unit}",
            )
    ends = {name: c["end_h"] for name, c in campaigns.items()}
    need(_is_close(plan["finish_h"], max(ends.values())), "the finish is wrong")
    need(_is_close(plan["lateness_h"], portfolio.lateness(ends)), "the lateness is wrong")
    need(plan["finish_bound_h"] <= plan["finish_h"], "the bound is above the finish")


def _check_times(portfolio, c, amount):
    name = c["recipe"]
    design = Design(portfolio.recipes[name], portfolio.plants[c["plant"]], c["design"])
    need(own := _campaign(design, amount, c["batches"]), f"{name} cannot make its amount so")
    size, cycle, spans = own
    need(
        _is_close(size, c["batch_size_kg"]) and _is_close(cycle, c["cycle_time_h"]),
        f"{name} has wrong figures",
    )
    need(set(c["unit_hours"]) == set(design.stays), f"{name} lists other units than its design")
    hours = c["unit_hours"] | {WHOLE: (c["start_h"], c["end_h"])}
    slack = {(u, v): hours[v][1] - hours[u][0] - least for (u, v), least in spans.items()}
    need(min(slack.values()) >= -_CLOSE, f"{name} has no timetable within its hours")
    # Where batches may wait, a timetable need not hold any unit for the least time.
    for slot in () if design.may_wait or not all(step.units for step in design.steps) else hours:
        need(
            min(slack[other, slot] for other in hours) <= _CLOSE, f"{name} has {slot} for longer than it need"
        )
        need(min(slack[slot, other] for other in hours) <= _CLOSE, f"{name} takes {slot} sooner than it need")


def best_by_enumeration(portfolio, known=(math.inf, math.inf)):
    """The least lateness and finish, or else `known`, which only serves to cut the search short."""
    designs = {
        name: [(plant, design) for plant, data in portfolio.plants.items() for design in recipe.designs(data)]
        for name, recipe in portfolio.recipes.items()
    }
    names, options = [], {}
    while len(names) < len(designs):  # each before all that it needs
        left = [name for name in designs if name not in names]
        names.append(next(name for name in left if not any(name in portfolio.needs(other) for other in left)))

    def ways(name, amount):
        if (name, amount) not in options:
            options[name, amount] = [
                (plant, list(design.stays), batches * own[0], own[2])
                for plant, design in designs[name]
                for fewest in [max(1, math.ceil(amount / design.most_kg - 1e-9))]
                for batches in range(fewest, fewest + _MORE_BATCHES + 1)
                if (own := _campaign(design, amount, batches))
            ]
        return options[name, amount]

    def search(chosen, sequences, best):
        name = names[len(chosen)]
        for way in ways(name, portfolio.amount(name, {other: own[2] for other, own in chosen.items()})):
            units, more = [(way[0], unit) for unit in way[1]], chosen | {name: way}
            if not _is_better(_timed(portfolio, more, sequences, False), best):
                continue
            for places in product(*(range(len(sequences.get(unit, ())) + 1) for unit in units)):
                longer = {unit: list(own) for unit, own in sequences.items()}
                for unit, place in zip(units, places, strict=True):
                    longer.setdefault(unit, []).insert(place, name)
                is_whole = len(more) == len(names)
                if _is_better(found := _timed(portfolio, more, longer, is_whole), best):
                    best = found if is_whole else search(more, longer, best)
        return best

    return search({}, {}, known)


def _is_better(new, old):
    return new is not None and (
        new[0] < old[0] - _CLOSE or (new[0] < old[0] + _CLOSE and new[1] < old[1] - _CLOSE)
    )


def _timed(portfolio, chosen, sequences, is_whole):
    """With everything as early as it can be. Until all campaigns are in, who follows whom directly is not known."""
    begin = {(name, slot): 0.0 for name, way in chosen.items() for slot in (*way[1], WHOLE)}
    for _ in range(4 * len(begin)):
        end = dict.fromkeys(begin, 0.0)
        for name, way in chosen.items():
            for (u, v), hours in way[3].items():
                end[name, v] = max(end[name, v], begin[name, u] + hours)
        least = []
        for name, (plant, units, _, _) in chosen.items():
            least.append((name, WHOLE, portfolio.orders[name].get("release", 0)))
            least += [(name, WHOLE, end[other, WHOLE]) for other in portfolio.needs(name) if other in chosen]
            least += [
                (name, u, b) for u in units for a, b in portfolio.outages(plant, u) if end[name, u] > a + 1e-7
            ]
        for (plant, unit), own in sequences.items():
            least += [
                (b, unit, end[a, unit] + (portfolio.changeover(plant, a, b) if is_whole else 0))
                for a, b in pairwise(own)
            ]
        if not (pushed := [each for each in least if each[2] > begin[each[:2]] + 1e-7]):
            ends = {name: end[name, WHOLE] for name in chosen}
            return portfolio.lateness(ends), max(ends.values())
        for name, slot, hour in pushed:
            if hour == math.inf:
                return None
            begin[name, slot] = max(hour, begin[name, slot])
    return None
