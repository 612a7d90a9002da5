"""A second reading of the rules of designs and timetables, for checking plans. It imports nothing of plantassign.

Recipes and plants are plain data with bare numbers. All timing is one matrix of longest paths (Floyd and Warshall).
"""

import math
from itertools import combinations, pairwise, permutations, product
from types import SimpleNamespace

import numpy as np

_VESSELS, _CAKES = "reactor tank crystallizer", "filter filter_dryer"
# Each with where it runs, its scaling, and whether it may be in series.
_OPERATIONS = {
    "charge": (_VESSELS, "linear", False),
    "mix": (_VESSELS, "constant", True),
    "hold": (_VESSELS, "constant", True),
    "heat": ("reactor crystallizer", "linear", False),
    "cool": ("reactor crystallizer", "linear", False),
    "react": ("reactor", "constant", True),
    "distill": ("reactor", "linear", True),
    "extract": ("reactor extractor", "constant", False),
    "crystallize": ("reactor crystallizer", "constant", True),
    "filter": (_CAKES, "linear", False),
    "centrifuge": ("centrifuge", "loads", False),
    "wash": (f"{_CAKES} centrifuge", "linear", False),
    "dry": ("dryer filter_dryer", "constant", False),
    "discharge": ("any", "linear", False),
}
WHOLE = "the whole campaign"


class Invalid(AssertionError):
    pass


def need(condition, message):
    if not condition:
        raise Invalid(message)


def _task(row, recipe):
    name = row["operation"]
    runs_in, scaling, series = _OPERATIONS.get(
        name, ("", "linear" if name == "transfer" else "constant", False)
    )
    task = {
        "runs_in": runs_in.split(),
        "scaling": scaling,
        "series": series,
        "flow_through": name == "filter",
    }
    task |= {
        "volume": 0,
        "area": None,
        "duration_in": {},
        "transfer_after": True,
        "parallel": True,
        "lining": None,
    }
    task |= {"temperature": [], "pressure": []} | recipe.get("operations", {}).get(name, {}) | row
    return SimpleNamespace(**{"volume_out": task["volume"]} | task)


class Recipe:
    """`blocks` are lists of tasks. A link is its kind, the tasks at its ends, and its transfer task, if it has one."""

    def __init__(self, data):
        self.data, self.blocks, self.links, self.block_of = data, [], [], {}
        tasks, followed, moves, above = {}, set(), {}, []
        for row in data["tasks"]:
            task = tasks[row["id"]] = _task(row, data)
            first, *sides = [tasks[name] for name in row.get("after", above)] or [None]
            goes_on = first and first.id not in followed
            if task.operation == "transfer":
                moves[task.id] = first
            elif goes_on and not first.transfer_after:
                self.block_of[task.id] = self.block_of[first.id]
                self.blocks[self.block_of[task.id]].append(task)
            else:
                self.block_of[task.id] = len(self.blocks)
                self.blocks.append([task])
                sides = [first, *sides] if first else sides
            for giver in sides:
                kind = "side" if giver is not first else "line" if goes_on else "split"
                self.links.append(
                    (kind, moves.get(giver.id, giver), task, giver if giver.id in moves else None)
                )
            followed.update(each.id for each in (first, *sides) if each)
            above = [task.id]

    def cut(self, block):
        tasks = self.blocks[block]
        is_fixed = any(task.scaling == "loads" or task.flow_through for task in tasks)
        return max((t for t in tasks if t.series and not is_fixed), key=lambda t: t.duration, default=None)

    def rows(self, block, plant):
        """Every mode and list of suitable units, as rows of a design."""
        tasks = self.blocks[block]
        units = [unit["id"] for unit in plant["units"] if all(_suits(unit, task, plant) for task in tasks)]
        for mode, most in self.most_units(block).items():
            for size in range(1 if mode == "single" else 2, most + 1):
                for chosen in (combinations if mode == "parallel" else permutations)(units, size):
                    yield {"tasks": [task.id for task in tasks], "mode": mode, "units": list(chosen)}

    def most_units(self, block):
        return {
            "single": 1,
            "parallel": self.data.get("max_parallel", 2) * all(task.parallel for task in self.blocks[block]),
            "series": self.data.get("max_series", 3) * bool(self.cut(block)),
            "staggered": self.data.get("max_staggered", 1),
        }

    def designs(self, plant):
        own = [n for n, tasks in enumerate(self.blocks) if tasks[0].operation != "store"]
        for rows in product(*(list(self.rows(block, plant)) for block in own)):
            try:
                yield Design(self, plant, rows)
            except Invalid:
                continue


def _suits(unit, task, plant):
    attached = [other["class"] for other in plant["units"] if other.get("attached_to") == unit["id"]]
    return (
        "attached_to" not in unit
        and (unit["class"] in task.runs_in or "any" in task.runs_in)
        and (task.operation != "distill" or "condenser" in attached)
        and (not task.area or unit.get("area"))
        and (task.lining is None or unit.get("lining") in task.lining)
        and all(unit.get("t_min", t) <= t <= unit.get("t_max", t) for t in np.ravel(task.temperature))
        and all(unit.get("p_min", p) <= p <= unit.get("p_max", p) for p in np.ravel(task.pressure))
    )


class Design:
    """Raises `Invalid` if it breaks a rule that does not depend on the batch size."""

    def __init__(self, recipe, plant, rows):
        self.recipe, self.plant, self.steps = recipe, plant, []
        self.units = {unit["id"]: unit for unit in plant["units"]}
        by_task = {row["tasks"][0]: row for row in rows}
        for block, tasks in enumerate(recipe.blocks):
            self._add_steps(block, tasks, by_task.get(tasks[0].id))
        # A transfer is the steps at its two ends, and its link, or None within a series.
        self.transfers = [(self._at(link[1], -1), self._at(link[2], 0), link) for link in recipe.links]
        self.transfers += [(a, b, None) for a, b in pairwise(self.steps) if a.block == b.block]
        self._find_stays()
        self._check_sharing()
        self._find_sizes()

    def _add_steps(self, block, tasks, row):
        is_store = tasks[0].operation == "store"
        need(is_store or list(row["tasks"]) == [task.id for task in tasks], "a row is not a block")
        mode, units = ("single", []) if is_store else (row["mode"], list(row["units"]))
        need(len(set(units)) == len(units) <= self.recipe.most_units(block)[mode], "too many units")
        need(
            all(_suits(self.units[u], task, self.plant) for u in units for task in tasks),
            "a unit does not suit",
        )
        groups = [[unit] for unit in units] if mode == "series" else [units]
        cut = (
            next(n for n, task in enumerate(tasks) if task is self.recipe.cut(block))
            if mode == "series"
            else 0
        )
        for stage, group in enumerate(groups):
            own = tasks[cut if stage else 0 : None if stage == len(groups) - 1 else cut + 1]
            step = SimpleNamespace(
                index=len(self.steps), block=block, units=group, tasks=own, all_tasks=tasks
            )
            step.width, step.turns = (len(group) if mode == each else 1 for each in ("parallel", "staggered"))
            step.parts = {tasks[cut].id: 1 / len(groups)}
            step.has_loads = any(task.scaling == "loads" for task in tasks)
            step.room = min((self.units[u]["volume"] * step.width for u in group), default=math.inf)
            step.full = step.room / max(task.volume for task in tasks)
            self.steps.append(step)

    def _at(self, task, place):
        return [step for step in self.steps if any(own is task for own in step.tasks)][place]

    def _find_stays(self):
        before = {b.index: a for a, b, link in self.transfers if link is None or link[0] == "line"}
        self.stays = {}
        for step in self.steps:
            for unit in step.units:
                own, last = self.stays.setdefault(unit, []), before.get(step.index)
                stay = next((stay for stay in own if last and stay[-1] == last.index), None)
                if stay is None:
                    own.append(stay := [])
                stay.append(step.index)
        returns = any(len(stays) > 1 for stays in self.stays.values())
        need(self.recipe.data.get("reuse") or not returns, "a batch comes back")
        self.may_wait = returns or len(self.recipe.links) >= len(self.recipe.blocks)

    def _check_sharing(self):
        for a, b in combinations(self.steps, 2):
            if a.turns * b.turns > 1 and set(a.units) & set(b.units):
                need((a.turns, a.units) == (b.turns, b.units), "a staggered group is split")
        for a, b, link in self.transfers:
            if link and (link[0] != "line" or link[3] or a.has_loads or b.has_loads):
                need(not set(a.units) & set(b.units), "a unit is at both ends of a transfer")
            for batch in range(a.turns * b.turns):
                ends = [{s.units[batch % s.turns]} if s.turns > 1 else set(s.units) for s in (a, b)]
                need(self._is_piped(*ends), "a pipe is missing")
            for c, d, _ in self.transfers:
                need(
                    not (b is c and b.has_loads and set(a.units) & set(d.units)),
                    "a unit feeds and receives loads",
                )

    def _is_piped(self, a, b):
        pipes = self.plant.get("connections")
        senders, receivers = list(a if len(b) > len(a) else a - b), list(b if len(a) > len(b) else b - a)
        ways = [product(senders, receivers)]
        if len(a) == len(b):
            ways = [zip(senders, order, strict=True) for order in permutations(receivers)]
        return pipes is None or any(all(v in pipes.get(u, ()) for u, v in way) for way in ways)

    def _find_sizes(self):
        data = self.recipe.data
        self.least_kg, self.most_kg = data.get("min_batch", 0), data.get("max_batch", math.inf)
        for step in (step for step in self.steps if step.units and not step.has_loads):
            smallest = min(min(task.volume, task.volume_out) for task in step.all_tasks)
            stirred = max(self.units[unit].get("min_volume", 0) for unit in step.units) * step.width
            self.least_kg = max(self.least_kg, stirred and stirred / smallest * data["batch_size"])
            self.most_kg = min(self.most_kg, step.full * data["batch_size"])
        need(self.least_kg <= self.most_kg * (1 + 1e-9), "no batch fits")

    def _task_h(self, step, task, x):
        paces = [
            task.duration_in.get(u, task.duration * (task.area / self.units[u]["area"] if task.area else 1))
            for u in step.units
        ]
        scale = x / step.width if task.scaling == "linear" and not step.has_loads and paces else 1
        return max(paces, default=task.duration) * scale * step.parts.get(task.id, 1)

    def _transfer_h(self, a, b, link, x, rate):
        if link and link[3]:
            return link[3].duration * (x if link[3].scaling == "linear" else 1)
        volume = b.tasks[0].volume if link is None or link[0] == "split" else link[1].volume_out
        return x * volume / rate * (1 - len(set(a.units) & set(b.units)) / max(len(a.units), len(b.units), 1))

    def _activities(self, step):
        ins = [(n, link) for n, (_, b, link) in enumerate(self.transfers) if b is step]
        outs = [(n, link) for n, (a, _, link) in enumerate(self.transfers) if a is step]
        order = [n for n, link in ins if link is None or link[0] != "side"]
        for task in step.tasks:
            order += [n for n, link in ins if link and link[0] == "side" and link[2] is task]
            order.append((step.index, task.id))
            order += [n for n, link in outs if link and link[0] == "split" and link[1] is task]
        order += [n for n, link in outs if link is None or link[0] != "split"]
        if step.has_loads:
            order.insert(min((order.index(n) for n, _ in outs), default=len(order)), (step.index, "loads"))
        return order

    def _rules(self, x, rate):
        """Each is an earlier moment, a later one, and the least hours between them."""
        hours = {n: self._transfer_h(*transfer, x, rate) for n, transfer in enumerate(self.transfers)}
        rules, further = [], {}
        for step in self.steps:
            own = {(step.index, task.id): self._task_h(step, task, x) for task in step.tasks}
            loads = max(1, math.ceil(x / step.full - 1e-9 * x / step.full)) if step.has_loads else 1
            further[step.index] = (loads - 1) * sum(own.values())
            hours |= own | {(step.index, "loads"): further[step.index]}
            order = self._activities(step)
            rules += [(a, b, hours[a]) for a, b in pairwise(order)]
            if step.units and (loads > 1 or not self.may_wait):
                rules += [(b, a, -hours[a]) for a, b in pairwise(order)]
            for each in order:
                rules += [(("begin", slot), each, 0) for slot in (step.index, WHOLE)]
                rules += [(each, ("end", slot), hours[each]) for slot in (step.index, WHOLE)]
        for n, (a, b, link) in enumerate(self.transfers):
            rules += [
                (("begin", b.index), n, further[a.index]),
                (n, ("end", a.index), hours[n] + further[b.index]),
            ]
            for task in (
                t for t in b.tasks if t.flow_through and not b.has_loads and link and link[0] != "side"
            ):
                rules.append(((b.index, task.id), ("end", a.index), hours[b.index, task.id]))
            giver = link and link[1]
            if (
                giver
                and giver.flow_through
                and not a.has_loads
                and (link[0] == "split" or giver.volume_out > giver.volume)
            ):
                rules.append((("begin", b.index), (a.index, giver.id), 0))
        for unit, stays in self.stays.items():
            rinse, turnaround = (self.units[unit].get(key, 0) for key in ("rinse", "turnaround"))
            rules += [
                (("end", a), ("begin", b), rinse) for pair in pairwise(stays) for a, b in product(*pair)
            ]
            rules += [(("begin", unit), ("begin", step), 0) for step in stays[0]]
            rules += [(("end", step), ("end", unit), turnaround) for step in stays[-1]]
        return rules

    def timing(self, batch_kg):
        """The cycle, and the least hours from each slot's beginning to each one's end. None without a timetable."""
        x, rate = batch_kg / self.recipe.data["batch_size"], self.recipe.data.get("transfer_rate", 10)
        if rate == "instant" and _longest(self._rules(x, 1e6)) is None:
            return None
        rules = self._rules(x, math.inf if rate == "instant" else rate)
        if (paths := _longest(rules)) is None:
            return None
        units = list(self.stays)
        turns = [self.steps[self.stays[unit][0][0]].turns for unit in units]
        cycle = _cycle(np.array([[paths(("begin", u), ("end", v)) for v in units] for u in units]), turns)
        paths = _longest(
            rules
            + [(("end", u), ("begin", u), -k * cycle - 1e-10) for u, k in zip(units, turns, strict=True)]
        )
        slots = [*units, WHOLE]
        return cycle, {(u, v): paths(("begin", u), ("end", v)) for u in slots for v in slots}


def _longest(rules):
    """A function of two moments, or None if some loop gains hours."""
    number = {moment: n for n, moment in enumerate(dict.fromkeys(m for rule in rules for m in rule[:2]))}
    paths = np.full((len(number), len(number)), -np.inf)
    for early, late, hours in rules:
        paths[number[early], number[late]] = max(hours - 1e-12, paths[number[early], number[late]])
    for n in range(len(number)):
        paths = np.maximum(paths, paths[:, n, None] + paths[n])
    return None if paths.diagonal().max() > 1e-9 else lambda a, b: float(paths[number[a], number[b]])


def _cycle(spans, turns):
    """The most hours for each cycle, round any loop of units. `walks[c]` has the longest that span c cycles."""
    walks = [np.where(np.eye(len(turns)), 0.0, -np.inf)]
    for cycles in range(1, sum(turns) + 1):
        walks.append(np.full(spans.shape, -np.inf))
        for unit, own in enumerate(turns):
            if own <= cycles:
                walks[-1][:, unit] = (walks[cycles - own] + spans[:, unit]).max(1)
    return max(float(walk.diagonal().max()) / cycles for cycles, walk in enumerate(walks) if cycles)
