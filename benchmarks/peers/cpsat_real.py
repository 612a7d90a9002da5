"""CP-SAT baseline for the model in docs/model.md. Needs ortools and pyyaml.

usage: cpsat_real.py CASE_FOLDER [--workers N] [--time-limit S]

Part 1 reads a case, part 2 evaluates a design in rational arithmetic, part 3 is the CP-SAT model.
The figures that are printed always come from part 2.
"""

import argparse
import itertools
import json
import math
import threading
import time
from collections import Counter, defaultdict, namedtuple
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from fractions import Fraction as F
from pathlib import Path

import yaml
from ortools.sat.python import cp_model

EPS = F(1, 10**9)

# ---------------------------------------------------------------- 1. the case

VESSELS = ["reactor", "tank", "crystallizer"]
DEFAULTS = {"runs_in": None, "needs": [], "scaling": "constant", "series": False, "flow_through": False}
OPERATIONS = {  # what differs from DEFAULTS; runs_in None means any class
    "charge": {"runs_in": VESSELS, "scaling": "linear"},
    "mix": {"runs_in": VESSELS, "series": True},
    "hold": {"runs_in": VESSELS, "series": True},
    "heat": {"runs_in": ["reactor", "crystallizer"], "scaling": "linear"},
    "cool": {"runs_in": ["reactor", "crystallizer"], "scaling": "linear"},
    "react": {"runs_in": ["reactor"], "series": True},
    "distill": {"runs_in": ["reactor"], "needs": ["condenser"], "scaling": "linear", "series": True},
    "extract": {"runs_in": ["reactor", "extractor"]},
    "crystallize": {"runs_in": ["reactor", "crystallizer"], "series": True},
    "filter": {"runs_in": ["filter", "filter_dryer"], "scaling": "linear", "flow_through": True},
    "centrifuge": {"runs_in": ["centrifuge"], "scaling": "loads"},
    "wash": {"runs_in": ["filter", "filter_dryer", "centrifuge"], "scaling": "linear"},
    "dry": {"runs_in": ["dryer", "filter_dryer"]},
    "discharge": {"scaling": "linear"},
    "transfer": {"runs_in": [], "scaling": "linear"},
    "store": {"runs_in": []},
}
MEASURES = {
    "min": F(1, 60),
    "s": F(1, 3600),
    "L": F(1, 1000),
    "t": 1000,
    "h": 1,
    "m3": 1,
    "m³": 1,
    "m3/h": 1,
    "m³/h": 1,
    "kg": 1,
    "bar": 1,
    "°C": 1,
}


def number(value):
    """A bare number, or text such as '150 min', as a fraction in the base measure."""
    if value is None:
        return None
    amount, *measure = str(value).split()
    return F(amount) * (MEASURES[measure[0]] if measure else 1)


def listed(value):
    return value if isinstance(value, list) else [value]


def refuse(condition, reason):
    if condition:
        raise ValueError(reason)


class Unit:
    def __init__(self, raw, attachments):
        self.raw, self.id, self.kind, self.attachments = raw, raw["id"], raw["class"], attachments
        self.volume, self.area, self.floor = (
            number(raw["volume"]),
            number(raw.get("area")),
            raw.get("floor", 0),
        )
        self.min_volume, self.turnaround, self.rinse = (
            number(raw.get(key, 0)) for key in ("min_volume", "turnaround", "rinse")
        )

    def runs(self, task):
        if task.runs_in is not None and self.kind not in listed(task.runs_in):
            return False
        if not set(task.needs) <= self.attachments or (task.area and not self.area):
            return False
        if "lining" in task.raw and self.raw.get("lining") not in listed(task.raw["lining"]):
            return False
        for key, low, high in ("temperature", "t_min", "t_max"), ("pressure", "p_min", "p_max"):
            for value in map(number, listed(task.raw.get(key, []))):
                if low in self.raw and value < number(self.raw[low]):
                    return False
                if high in self.raw and value > number(self.raw[high]):
                    return False
        return True


class Task:
    def __init__(self, raw, operations):
        self.raw, self.id, self.operation = raw, raw["id"], raw["operation"]
        kind = operations[self.operation]
        self.runs_in, self.needs = kind["runs_in"], kind["needs"]
        self.scaling, self.series, self.flow_through = (
            raw.get(key, kind[key]) for key in ("scaling", "series", "flow_through")
        )
        if self.operation == "store":
            self.scaling, self.series = "constant", False
        self.duration, self.area = number(raw["duration"]), number(raw.get("area"))
        self.duration_in = {u: number(hours) for u, hours in raw.get("duration_in", {}).items()}
        self.volume = number(raw.get("volume", 0))
        self.volume_out = number(raw.get("volume_out", raw.get("volume", 0)))
        self.joined = not raw.get("transfer_after", True)
        self.block = None
        self.sides, self.splits = [], []  # the links that come in just before it, and go out just after

    def pace(self, unit):
        """Its duration in this unit, before scaling."""
        if unit.id in self.duration_in:
            return self.duration_in[unit.id]
        return self.duration * self.area / unit.area if self.area else self.duration

    def factor(self, x, width):
        return x / width if self.scaling == "linear" and not self.block.loads else 1


@dataclass(eq=False)
class Link:
    """The way from one block to another: along a line, from a side line, or to a split-off line."""

    kind: str  # "line", "side" or "split"
    giver: Task
    taker: Task
    transfer: Task = None  # the transfer task on it, if there is one

    @property
    def may_share(self):
        a, b = self.giver.block, self.taker.block
        return self.kind == "line" and not (self.transfer or a.loads or b.loads or a.store or b.store)

    def ends(self, steps):
        """The two steps that it joins, given each block's steps."""
        a, b = self.giver.block, self.taker.block
        return steps[a][0 if a.place(self.giver) < 0 else -1], steps[b][-1 if b.place(self.taker) > 0 else 0]

    def hours(self, x, share, per_m3):
        if self.transfer:
            return self.transfer.duration * (1 if self.transfer.scaling == "constant" else x)
        return x * (self.taker.volume if self.kind == "split" else self.giver.volume_out) * share * per_m3


@dataclass(eq=False)
class Block:
    tasks: list
    fill: Link = None
    empty: Link = None

    def finish(self, units):
        self.store = self.tasks[0].operation == "store"
        self.eligible = [u for u in units if not self.store and all(u.runs(t) for t in self.tasks)]
        self.largest = max(t.volume for t in self.tasks)
        self.smallest = min(min(t.volume, t.volume_out) for t in self.tasks)
        self.loads = any(t.scaling == "loads" for t in self.tasks)
        self.divisible = all(t.raw.get("parallel", True) for t in self.tasks)
        self.flowing = [t for t in self.tasks if t.flow_through and not self.loads]
        movable = [t for t in self.tasks if t.series and not self.loads and not self.flowing]
        self.cut = max(movable, key=lambda t: t.duration, default=None)
        self.inlets = [link for link in [self.fill] + [s for t in self.tasks for s in t.sides] if link]
        self.outlets = [link for link in [s for t in self.tasks for s in t.splits] + [self.empty] if link]

    def place(self, task):
        """Negative before the cut task, positive after it."""
        return self.tasks.index(task) - self.tasks.index(self.cut) if self.cut else 0

    def filtrate(self, task):
        """The links by which a flow-through task's filtrate leaves."""
        polish = task is self.tasks[-1] and task.volume_out > task.volume and self.empty
        return task.splits + ([self.empty] if polish else [])

    def fits(self, unit, x, width):
        return self.loads or (
            x * self.largest <= width * unit.volume * (1 + EPS)
            and x * self.smallest * (1 + EPS) >= width * unit.min_volume
        )

    def load_count(self, x, room):
        return max(1, math.ceil(x * self.largest / room / (1 + EPS))) if self.loads else 1


class Case:
    def __init__(self, folder):
        plant, recipe = (
            yaml.safe_load((Path(folder) / f"{name}.yaml").read_text(encoding="utf-8"))
            for name in ("plant", "recipe")
        )
        self.units = [
            Unit(u, {a["class"] for a in plant["units"] if a.get("attached_to") == u["id"]})
            for u in plant["units"]
            if "attached_to" not in u
        ]
        self.connections = plant.get("connections")
        self.batch_size = number(recipe["batch_size"])
        # Hours to move 1 m³. Instant transfers get a sliver of time, so that two vessels still cannot swap contents.
        self.instant = recipe.get("transfer_rate") == "instant"
        self.per_m3 = EPS**2 if self.instant else 1 / number(recipe.get("transfer_rate", 10))
        self.max_parallel = recipe.get("max_parallel", 2)
        self.max_series = recipe.get("max_series", 3)
        self.max_staggered = recipe.get("max_staggered", 1)
        self.reuse = recipe.get("reuse", False)
        self.min_x = number(recipe.get("min_batch", 0)) / self.batch_size
        self.max_x = number(recipe["max_batch"]) / self.batch_size if "max_batch" in recipe else math.inf

        own = recipe.get("operations") or {}
        operations = {
            name: DEFAULTS | OPERATIONS.get(name, {}) | own.get(name, {}) for name in [*OPERATIONS, *own]
        }
        self.blocks, self.links = [], []  # blocks are in the order of their first rows
        self.read_lines([Task(raw, operations) for raw in recipe["tasks"]])
        for block in self.blocks:
            block.finish(self.units)
        refuse(all(b.loads or b.store for b in self.blocks), "a recipe of stores and loads blocks only")

        met = {b: {b} for b in self.blocks}
        for link in self.links:
            both = met[link.giver.block] | met[link.taker.block]
            met.update(dict.fromkeys(both, both))
        refuse(len(met[self.blocks[0]]) < len(self.blocks), "lines that never meet")
        self.rejoins = len(self.links) >= len(self.blocks)  # one link more than a tree has

    def read_lines(self, tasks):
        seen, followed, moved, above = {}, set(), {}, []  # moved: transfer task -> the task that it follows

        def link(kind, source, taker):
            new = Link(kind, moved.get(source, source), taker, source if source in moved else None)
            self.links.append(new)
            if kind == "split":
                source.splits.append(new)
            else:
                new.giver.block.empty = new
            return new

        for task in tasks:
            names = listed(task.raw.get("after", above))
            refuse(any(name not in seen for name in names), f"{task.id}: `after` names no earlier row")
            first, *sides = [seen[name] for name in names] or [None]
            continues = first is not None and first not in followed
            refuse(first in moved and not continues, f"{task.id}: a line cannot split off from a transfer")
            if task.operation == "transfer":
                refuse(
                    not continues or first in moved or first.joined or task.joined or sides,
                    f"{task.id}: a transfer cannot stand here",
                )
                moved[task] = first
            else:
                refuse(
                    task.operation == "store" and (task.joined or (continues and first.joined)),
                    f"{task.id}: a store is a block of its own",
                )
                if continues and first.joined:
                    task.block = first.block
                    task.block.tasks.append(task)
                else:
                    task.block = Block(
                        [task], fill=first and link("line" if continues else "split", first, task)
                    )
                    self.blocks.append(task.block)
            followed.add(first)
            for side in sides:
                refuse(side in followed, f"{task.id}: {side.id} does not end a line")
                task.sides.append(link("side", side, task))
                followed.add(side)
            seen[task.id], above = task, [task.id]
        refuse(any(t not in followed for t in moved), "a transfer cannot be last")

    def pipe(self, u, v):
        return self.connections is None or v.id in (self.connections.get(u.id) or [])


# ---------------------------------------------------------------- 2. the exact evaluator


class Infeasible(Exception):
    pass


def require(condition, reason):
    if not condition:
        raise Infeasible(reason)


# Moment `late` is at least `hours` after moment `early`, less `cycles` cycle times.
Rule = namedtuple("Rule", "early late hours cycles because", defaults=(0, 0, ()))


def gaining_loop(rules, cycle):
    """A loop of rules that cannot all hold at this cycle time, or None (Bellman-Ford)."""
    weights = [F(r.hours - r.cycles * cycle) for r in rules]
    scale = math.lcm(*(w.denominator for w in weights))
    arcs = [(r.early, r.late, int(w * scale), r) for r, w in zip(rules, weights)]
    at, pushed_by = defaultdict(int), {}
    while True:
        moved = None
        for early, late, weight, rule in arcs:
            if at[early] + weight > at[late]:
                at[late], pushed_by[late], moved = at[early] + weight, rule, late
        if moved is None:
            return None
        trail = {}
        while moved in pushed_by and moved not in trail:
            trail[moved] = pushed_by[moved]
            moved = trail[moved].early
        if moved in trail:
            return list(trail.values())[list(trail).index(moved) :]


def least_cycle(rules):
    """(the least cycle time, the loop that sets it); the time is infinite if there is no timetable."""
    cycle, critical = F(0), []
    while loop := gaining_loop(rules, cycle):
        cycles = sum(r.cycles for r in loop)
        if not cycles:
            return math.inf, loop
        cycle, critical = F(sum(r.hours for r in loop)) / cycles, loop
    return cycle, critical


@dataclass(eq=False)
class Step:
    block: Block
    units: list
    width: int = 1  # units in parallel
    turns: int = 1  # units that are staggered

    def of_batch(self, n):
        return {self.units[n % self.turns]} if self.turns > 1 else set(self.units)

    @property
    def room(self):
        return self.width * min(u.volume for u in self.units)

    def pace(self, task):
        return max((task.pace(u) for u in self.units), default=task.duration)


def climb(case, a, b):
    """The climb of one batch's transfer from unit set a to unit set b."""
    if a == b or not a or not b:
        return 0
    senders = list(a if len(b) > len(a) else a - b)
    receivers = list(b if len(a) > len(b) else b - a)
    if len(a) == len(b):
        ways = [list(zip(senders, order)) for order in itertools.permutations(receivers)]
    else:
        ways = [list(itertools.product(senders, receivers))]
    climbs = [
        max(0, *(v.floor - u.floor for u, v in way)) for way in ways if all(case.pipe(u, v) for u, v in way)
    ]
    require(climbs, "a pipe is missing")
    return min(climbs)


class Design:
    """A design that keeps every rule that does not depend on the batch size; else raises Infeasible."""

    def __init__(self, case, rows):
        self.case = case
        rows = {tuple(row["tasks"]): row for row in rows}
        self.steps = {
            b: [Step(b, [])] if b.store else self.read_row(b, rows[tuple(t.id for t in b.tasks)])
            for b in case.blocks
        }
        self.ends = {link: link.ends(self.steps) for link in case.links}
        self.check_sharing()
        self.stays = self.find_stays()
        returns = any(len(stays) > 1 for stays in self.stays.values())
        require(case.reuse or not returns, "a unit is used twice")
        self.waits = returns or case.rejoins
        moves = [
            *self.ends.values(),
            *(pair for steps in self.steps.values() for pair in zip(steps, steps[1:])),
        ]
        self.floors = sum(
            max(climb(case, a.of_batch(n), b.of_batch(n)) for n in range(a.turns * b.turns)) for a, b in moves
        )

    def read_row(self, b, row):
        case, mode, k = self.case, row["mode"], len(row["units"])
        eligible = {u.id: u for u in b.eligible}
        require(len(set(row["units"]) & set(eligible)) == k, "a unit is not eligible, or is named twice")
        require(
            {
                "single": k == 1,
                "parallel": b.divisible and 2 <= k <= case.max_parallel,
                "series": b.cut and 2 <= k <= case.max_series,
                "staggered": 2 <= k <= case.max_staggered,
            }[mode],
            "mode not allowed",
        )
        units = [eligible[name] for name in row["units"]]
        if mode == "series":
            return [Step(b, [u]) for u in units]
        return [Step(b, units, turns=k) if mode == "staggered" else Step(b, units, width=k)]

    def check_sharing(self):
        for a, b in itertools.combinations(itertools.chain(*self.steps.values()), 2):
            if max(a.turns, b.turns) > 1 and set(a.units) & set(b.units):
                require(a.turns == b.turns and a.units == b.units, "a staggered group is only used whole")
        for link, (a, b) in self.ends.items():
            require(
                link.may_share or not set(a.units) & set(b.units), "the units at the two ends must differ"
            )
        for b in self.case.blocks:
            if b.loads:
                feeders = {u for link in b.inlets for u in self.ends[link][0].units}
                require(
                    not any(u in feeders for link in b.outlets for u in self.ends[link][1].units),
                    "a unit both feeds a loads step and receives from it",
                )

    def find_stays(self):
        """unit -> its stays in order, each a list of steps."""
        stays, stay_of = defaultdict(list), {}
        for b, steps in self.steps.items():
            before = self.ends[b.fill][0] if b.fill and b.fill.kind == "line" else None
            for step in steps:
                for u in step.units:
                    if (before, u) not in stay_of:
                        stays[u].append([])
                    stay_of[step, u] = stay_of.get((before, u)) or stays[u][-1]
                    stay_of[step, u].append(step)
                before = step
        return stays

    def sizes(self):
        """The values of x that have to be compared."""
        steps = [s for s in itertools.chain(*self.steps.values()) if s.units]
        full = {s: s.room / s.block.largest for s in steps if s.block.largest}
        top = min([self.case.max_x] + [x for s, x in full.items() if not s.block.loads])
        sizes = {top} | {n * x for s, x in full.items() if s.block.loads for n in range(1, int(top / x) + 1)}
        return [
            x
            for x in sizes
            if x * (1 + EPS) >= self.case.min_x
            and all(s.block.fits(u, x, s.width) for s in steps for u in s.units)
        ]

    def activities(self, x, per_m3):
        """(step -> its activities in order, activity -> its hours, step -> the hours of all loads but one)."""
        order, hours, extra = {}, {}, {}
        for link, (a, b) in self.ends.items():
            kept = len(set(a.units) & set(b.units))
            share = 1 - F(kept, max(len(a.units), len(b.units))) if kept else 1
            hours[link] = link.hours(x, share, per_m3)
        for b, steps in self.steps.items():
            for j, s in enumerate(steps):
                first, last = j == 0, j == len(steps) - 1
                todo = order[s] = [b.fill if first else (s, "move")]
                for t in b.tasks:
                    if t is b.cut or (first if b.place(t) < 0 else last):
                        hours[s, t] = s.pace(t) * t.factor(x, s.width) / (len(steps) if t is b.cut else 1)
                        todo += [link for link in t.sides if self.ends[link][1] is s]
                        todo += [(s, t)] + [link for link in t.splits if self.ends[link][0] is s]
                todo.append(b.empty if last else (steps[j + 1], "move"))
                if not first:
                    hours[s, "move"] = x * b.cut.volume * per_m3
                extra[s] = 0
                if b.loads:
                    extra[s] = hours[s, "loads"] = (b.load_count(x, s.room) - 1) * sum(map(s.pace, b.tasks))
                    todo.insert(todo.index(b.outlets[0]) if b.outlets else -1, (s, "loads"))
                order[s] = [a for a in todo if a]
        return order, hours, extra

    def cycle(self, x, per_m3):
        order, hours, extra = self.activities(x, per_m3)
        rules = []
        for s, todo in order.items():
            # A store's duration is only the least time that the material lies there.
            rigid = not s.block.store and (not self.waits or s.block.load_count(x, s.room) > 1)
            for a, b in zip(todo, todo[1:]):
                rules.append(Rule(a, b, hours[a]))
                if rigid:
                    rules.append(Rule(b, a, -hours[a]))
            rules += [Rule((s, "begin"), todo[0]), Rule(todo[-1], (s, "end"), hours[todo[-1]])]
            for t in s.block.flowing:
                if s.block.fill:
                    rules.append(Rule((s, t), (self.ends[s.block.fill][0], "end"), hours[s, t]))
                rules += [Rule((self.ends[link][1], "begin"), (s, t)) for link in s.block.filtrate(t)]
        for link, (a, b) in self.ends.items():
            rules += [Rule((b, "begin"), link, extra[a]), Rule(link, (a, "end"), hours[link] + extra[b])]
        for u, stays in self.stays.items():
            for n, stay in enumerate(stays):
                for s in stay:
                    rules += [Rule((u, n, "begin"), (s, "begin")), Rule((s, "end"), (u, n, "end"))]
                if n:
                    rules.append(Rule((u, n - 1, "end"), (u, n, "begin"), u.rinse))
            rules.append(Rule((u, len(stays) - 1, "end"), (u, 0, "begin"), u.turnaround, stays[0][0].turns))
        return least_cycle(rules)[0]

    def cycles(self):
        """x -> cycle time, for each size that has a timetable."""
        cycles = {x: cycle for x in self.sizes() if (cycle := self.cycle(x, self.case.per_m3)) < math.inf}
        return {x: self.cycle(x, 0) for x in cycles} if self.case.instant else cycles

    def figures(self, cycles):
        best = max(x / cycle for x, cycle in cycles.items())
        x = max(x for x, cycle in cycles.items() if x / cycle * (1 + EPS) >= best)
        kg = x * self.case.batch_size
        return {
            "throughput_kg_per_h": kg / cycles[x],
            "batch_size_kg": kg,
            "cycle_time_h": cycles[x],
            "units": len(self.stays),
            "floors": self.floors,
        }


def evaluate(case, rows):
    """The five figures of a design (shaped as in optimum.json), or None if it is infeasible."""
    try:
        design = Design(case, rows)
    except Infeasible:
        return None
    cycles = design.cycles()
    return design.figures(cycles) if cycles else None


# ---------------------------------------------------------------- 3. the CP-SAT model
#
# There is one model for each batch size. `Choices` holds its Boolean part, and knows every time exactly.
# `Timed` adds the times on an integer grid, rounded so that no real design is lost. A design that only
# the rounding let through is cut off by a clause, together with all others that have the same slow loop.

MAX_TICKS = 2_000_000  # no variable goes beyond this: finer grids gave false proofs with OR-Tools 9.15

Mode = namedtuple("Mode", "width turns series")  # units in parallel, staggered, in series


def widths(case, b):
    return range(1, (case.max_parallel if b.divisible else 1) + 1)


def block_modes(case, b, x):
    """mode -> the units that fit the block in it, for each mode that has enough of them."""
    if b.store:
        return {Mode(1, 1, 1): []}
    modes = [Mode(k, 1, 1) for k in widths(case, b)]
    modes += [Mode(1, k, 1) for k in range(2, case.max_staggered + 1)]
    modes += [Mode(1, 1, k) for k in range(2, case.max_series + 1) if b.cut]
    fitting = {k: [u for u in b.eligible if b.fits(u, x, k)] for k in widths(case, b)}
    return {mode: fitting[mode.width] for mode in modes if len(fitting[mode.width]) >= math.prod(mode)}


def batch_sizes(case):
    """Every x that can be best: it fills a unit, whole loads or max_batch, and every block can take it."""
    full = {
        b: {k * u.volume / b.largest for k in widths(case, b) for u in b.eligible}
        for b in case.blocks
        if not b.store and b.largest
    }
    top = min([case.max_x] + [max(sizes, default=0) for b, sizes in full.items() if not b.loads])
    sizes = {top} | {
        n * x for b in full for x in full[b] for n in (range(1, int(top / x) + 1) if b.loads else [1])
    }
    return [
        x
        for x in sizes
        if 0 < x <= top and x * (1 + EPS) >= case.min_x and all(block_modes(case, b, x) for b in case.blocks)
    ]


def shortest_cycle(case, x):
    """No design at x is faster than its slowest block would be with the plant to itself."""

    def hours(b, mode, u):
        work = sum(t.pace(u) * t.factor(x, mode.width) for t in b.tasks if t is b.cut or mode.series == 1)
        return (work * b.load_count(x, mode.width * u.volume) / mode.series + u.turnaround) / mode.turns

    return max(
        min(hours(b, mode, u) for mode, units in block_modes(case, b, x).items() for u in units)
        for b in case.blocks
        if not b.store
    )


@dataclass(eq=False)
class Span:
    """A length of time that depends on the design. Exactly one of its literals holds."""

    options: dict  # hours -> literal

    def __post_init__(self):
        self.least, self.most = min(self.options), max(self.options)


@dataclass(eq=False)
class Slot:
    """A possible step. A block has one slot for each unit that it could have in series; a slot
    that the block's mode does not need repeats the units of the slot before it."""

    block: Block
    index: int  # slots are numbered in the order of their blocks' first rows
    has: dict  # unit -> literal
    forms: dict  # (width, turns) -> literal
    prev: "Slot" = None  # the slot before it on its line, if the two may share units
    stays: dict = field(default_factory=dict)  # unit -> literal: it is kept from that slot
    kept: object = 0  # how many are

    @property
    def count(self):
        return sum(width * turns * f for (width, turns), f in self.forms.items())

    def chain(self):
        """This slot, and those before it from which a stay can reach it."""
        return [self] + (self.prev.chain() if self.prev else [])


# If the literals in `when` hold, moment `late` is at least sign * sum(spans) after moment `early`.
Arc = namedtuple("Arc", "early late spans sign when", defaults=((), 1, ()))


class Choices:
    """The designs that fit one batch size x, leaving out some that need a cycle of more than `limit` hours."""

    def __init__(self, case, x, limit):
        self.case, self.x, self.m = case, x, cp_model.CpModel()
        self.true = self.m.new_constant(1)
        self.slots, self.modes, self.turns, self.all_slots = {}, {}, {}, []
        self.made = {}  # literals that are made on first use
        self.rises, self.tight = [], []
        self.arcs = []  # the rules that always hold; they form no loop
        self.other_arcs = []
        self.cuts = []  # (cycle time, clause): a design that breaks the clause is no faster than that
        self.tangled = case.reuse or case.rejoins

        for b in case.blocks:
            self.add_block(b)
        self.occupied = [s for s in self.all_slots if s.has]
        self.add_groups()
        self.ends = {link: link.ends(self.slots) for link in case.links}
        self.lengths = {link: (self.add_link(link),) for link in case.links}  # activity -> its spans
        self.extra = {b: self.add_loads(b) if b.loads else () for b in case.blocks}
        for b in case.blocks:
            self.add_series(b)
            self.add_activities(b)
        self.add_counts()
        if case.reuse:
            self.add_returns()
        self.add_tightness()
        self.paths = self.find_paths(limit)

    # -- literals and spans

    def flag(self):
        return self.m.new_bool_var("")

    def both(self, a, b):
        if a is self.true or b is self.true:
            return b if a is self.true else a
        c = self.flag()
        self.m.add_bool_and(a, b).only_enforce_if(c)
        self.m.add_bool_or(~a, ~b, c)
        return c

    def one_of(self, keys):
        keys = list(keys)
        flags = {k: self.flag() if len(keys) > 1 else self.true for k in keys}
        self.m.add_exactly_one(flags.values())
        return flags

    def outcome(self, cases):
        """value -> literal, from (value, literal, ...) rows of which exactly one has all its literals true."""
        rows = defaultdict(list)
        for value, *literals in cases:
            rows[value].append([f for f in literals if f is not self.true] or [self.true])
        if len(rows) > 1 and all(len(ways) == len(ways[0]) == 1 for ways in rows.values()):
            return {value: ways[0][0] for value, ways in rows.items()}
        flags = self.one_of(rows)
        for value, ways in rows.items() if len(rows) > 1 else ():
            for literals in ways:
                self.m.add_bool_or(*(~f for f in literals), flags[value])
            for column in zip(*ways):
                self.m.add_bool_or(~flags[value], *column)
        return flags

    def greatest(self, slot, measure):
        """value -> literal: the greatest measure among the slot's units."""
        values = {u: measure(u) for u in slot.has}
        flags = self.one_of(sorted(set(values.values())))
        if len(flags) > 1:
            for u, has in slot.has.items():
                self.m.add_bool_or(~has, *(f for value, f in flags.items() if value >= values[u]))
            for value, f in flags.items():
                self.m.add_bool_or(~f, *(has for u, has in slot.has.items() if values[u] == value))
        return flags

    def fixed(self, hours):
        return Span({hours: self.true})

    def paced(self, slot, tasks, factors):
        """The spans of some tasks in a slot; factors(task) has a (factor, literal) row for each case."""
        even, spans = [], []
        for t in tasks:
            paces = self.greatest(slot, t.pace) if slot.has else {t.duration: self.true}
            if len(paces) == 1:
                even.append([(min(paces) * factor, f) for factor, f in factors(t)])
            else:
                spans.append(
                    Span(
                        self.outcome(
                            (pace * factor, f, g) for factor, f in factors(t) for pace, g in paces.items()
                        )
                    )
                )
        if even:  # the tasks that take as long in every unit need only one span between them
            spans.append(
                Span(self.outcome((sum(hours for hours, _ in rows), rows[0][1]) for rows in zip(*even)))
            )
        return tuple(spans)

    # -- units

    def add_block(self, b):
        m, fitting = self.m, block_modes(self.case, b, self.x)
        modes = self.modes[b] = self.one_of(fitting)
        forms = self.outcome((mode[:2], f) for mode, f in modes.items())
        self.turns[b] = self.outcome((mode.turns, f) for mode, f in modes.items())
        units = [u for u in b.eligible if any(u in some for some in fitting.values())]
        self.slots[b] = [
            Slot(b, len(self.all_slots) + j, {u: self.flag() for u in units}, forms)
            for j in range(max(mode.series for mode in modes))
        ]
        self.all_slots += self.slots[b]
        for s in self.slots[b] if units else ():
            m.add(sum(s.has.values()) == s.count)
            for u, has in s.has.items():
                m.add_bool_or(~has, *(f for mode, f in modes.items() if u in fitting[mode]))

    def add_groups(self):
        """A staggered group is only used whole, so a seat in one, (size, position), belongs to the unit."""
        m, self.seats, self.group_size, mates = self.m, {}, {}, {}
        # The position matters only for pipes and climbs, and is costly in large groups.
        ordered = self.case.connections is not None or len({u.floor for u in self.case.units}) > 1
        for u in self.case.units:
            sizes = {1} | {k for s in self.occupied if u in s.has for k in self.turns[s.block]}
            self.seats[u] = self.one_of((k, i) for k in sorted(sizes) for i in range(k if ordered else 1))
            self.group_size[u] = self.outcome((k, f) for (k, _), f in self.seats[u].items())
        if self.case.max_staggered == 1:
            return
        for s in self.occupied:
            for (u, has), (k, f) in itertools.product(s.has.items(), self.turns[s.block].items()):
                m.add_bool_or(~has, ~f, self.group_size[u][k])
        for b, (s, *_) in self.slots.items():
            for u, v in itertools.combinations(s.has, 2) if len(self.turns[b]) > 1 else ():
                if (u, v) not in mates:
                    mates[u, v] = self.flag()
                    for seat in sorted(self.seats[u].keys() & self.seats[v].keys()) if ordered else ():
                        m.add_bool_or(~mates[u, v], ~self.seats[u][seat], ~self.seats[v][seat])
                m.add_bool_or(~s.has[u], ~s.has[v], self.turns[b][1], mates[u, v])
        # Without reuse only neighbours share units, and add_link keeps their groups whole.
        for (pair, mate), (s, *_) in itertools.product(
            mates.items(), self.slots.values() if self.case.reuse else ()
        ):
            for u, v in pair, pair[::-1]:
                if u in s.has:
                    m.add_bool_or(~mate, ~s.has[u], *([s.has[v]] if v in s.has else []))

    def apart(self, u, v):
        """A literal that can hold only if no batch uses both of these staggered units."""
        key = "apart", frozenset((u, v))
        if key not in self.made:
            self.made[key] = self.flag()
            for (k, i), seat in self.seats[u].items():
                self.m.add_bool_or(
                    ~self.made[key],
                    ~seat,
                    *(f for (n, j), f in self.seats[v].items() if (i - j) % math.gcd(k, n)),
                )
        return self.made[key]

    def differ(self, a, b):
        for u in a.has:
            if u in b.has:
                self.m.add_bool_or(~a.has[u], ~b.has[u])

    def add_counts(self):
        m, starts = self.m, defaultdict(list)
        stock, taken = Counter(u.kind for u in self.case.units), defaultdict(int)
        for s in self.occupied:
            new = {u: self.both(has, ~s.stays[u]) if u in s.stays else has for u, has in s.has.items()}
            for u, f in new.items():
                starts[u].append(f)
            if not self.case.reuse:
                # Redundant: running counts let the solver see a shortage without trying every permutation.
                counts = []
                for kind in sorted({u.kind for u in new}):
                    count, total = m.new_int_var(0, stock[kind], ""), m.new_int_var(0, stock[kind], "")
                    m.add(count == sum(f for u, f in new.items() if u.kind == kind))
                    m.add(total == taken[kind] + count)
                    taken[kind] = total
                    counts.append(count)
                m.add(sum(counts) == s.count - s.kept)
        used = self.used = {u: self.flag() for u in self.case.units}
        for u in used:
            m.add_bool_or(used[u], self.seats[u][1, 0])
            if self.case.reuse:
                m.add_bool_or(~used[u], *starts[u])
                m.add_bool_and(~s.has[u] for s in self.occupied if u in s.has).only_enforce_if(~used[u])
            else:
                m.add_exactly_one(~used[u], *starts[u])
        for kind, total in taken.items():
            m.add(total == sum(f for u, f in used.items() if u.kind == kind))
        self.units = sum((used if self.case.reuse else taken).values())
        self.floors = sum(self.rises)

    def add_tightness(self):
        """A design is only rated where x fills a unit, whole loads or max_batch."""
        if self.x == self.case.max_x:
            return
        for s in self.occupied:
            for (u, has), ((width, _), f) in itertools.product(s.has.items(), s.forms.items()):
                if not s.block.loads and self.x * s.block.largest == width * u.volume:
                    self.tight.append(self.both(has, f))
        self.m.add_bool_or(self.tight)

    # -- transfers

    def add_link(self, link):
        """The transfer between two blocks; returns its span."""
        m, (a, b) = self.m, self.ends[link]
        stays = {u: self.both(f, b.has[u]) for u, f in a.has.items() if link.may_share and u in b.has}
        if not stays:
            self.differ(a, b)

        def can_keep(i, j):
            if max(i[1], j[1]) > 1:
                return [0, i[1]] if i == j else [0]
            return range(min(i[0], j[0]) + 1)

        shapes = self.one_of(
            (i, j, kept) for i in a.forms for j in b.forms for kept in can_keep(i, j) if kept <= len(stays)
        )
        for end, slot in enumerate((a, b)):
            for form, f in slot.forms.items():
                m.add_exactly_one(~f, *(g for shape, g in shapes.items() if shape[end] == form))

        def when(test):
            """Whether the two widths and the number of units kept pass the test; None if they never do."""
            return self.outcome((test(i[0], j[0], kept), f) for (i, j, kept), f in shapes.items()).get(True)

        senders, receivers = dict(a.has), dict(b.has)
        if stays:
            b.prev, b.stays, b.kept = a, stays, m.new_int_var(0, max(kept for _, _, kept in shapes), "")
            m.add(b.kept == sum(kept * f for (_, _, kept), f in shapes.items()))
            m.add(b.kept == sum(stays.values()))
            grows, shrinks = when(lambda i, j, _: j > i), when(lambda i, j, _: i > j)
            for u, stay in stays.items():
                senders[u] = self.both(a.has[u], ~(stay if grows is None else self.both(stay, ~grows)))
                receivers[u] = self.both(b.has[u], ~(stay if shrinks is None else self.both(stay, ~shrinks)))
        if senders and receivers:
            staggered = all(len(self.turns[s.block]) > 1 for s in (a, b))
            self.add_pipes(senders, receivers, when(lambda i, j, kept: i == j and i - kept > 1), staggered)
        return Span(
            self.outcome(
                (link.hours(self.x, 1 - F(kept, max(math.prod(i), math.prod(j))), self.case.per_m3), f)
                for (i, j, kept), f in shapes.items()
            )
        )

    def add_series(self, b):
        m, slots = self.m, self.slots[b]
        for j, (a, s) in enumerate(zip(slots, slots[1:]), 1):
            moves = self.outcome((mode.series > j, f) for mode, f in self.modes[b].items())[True]
            s.prev, s.stays, s.kept = a, {u: self.both(f, ~moves) for u, f in a.has.items()}, s.count - moves
            for u, has in s.has.items():
                m.add_implication(s.stays[u], has)
                for earlier in slots[:j]:
                    m.add_bool_or(~moves, ~earlier.has[u], ~has)
            self.add_pipes(*({u: self.both(f, moves) for u, f in end.has.items()} for end in (a, s)))
            self.lengths[s, "move"] = (
                Span(self.outcome([(self.x * b.cut.volume * self.case.per_m3, moves), (0, ~moves)])),
            )

    def add_pipes(self, senders, receivers, paired=None, staggered=False):
        """Pipes and climb: one to one if `paired` holds, else between all units that the same batch uses."""
        m = self.m
        highest = max(v.floor for v in receivers) - min(u.floor for u in senders)
        rises = [self.flag() for _ in range(highest)]  # climb > 0, climb > 1, ...
        for low, high in zip(rises, rises[1:]):
            m.add_implication(high, low)
        self.rises += rises
        pipes = {}
        for (u, sends), (v, receives) in itertools.product(senders.items(), receivers.items()):
            if u is v:
                continue
            piped, rise = self.case.pipe(u, v), [rises[v.floor - u.floor - 1]] if v.floor > u.floor else []
            if not piped or rise:
                m.add_bool_or(
                    ~sends,
                    ~receives,
                    *(rise if piped else []),
                    *([] if paired is None else [paired]),
                    *([self.apart(u, v)] if staggered else []),
                )
            if piped:
                pipes[u, v] = None if paired is None else self.flag()
                if rise and paired is not None:
                    m.add_implication(pipes[u, v], rise[0])
        for end, (own, other) in enumerate(((senders, receivers), (receivers, senders))):
            for u, active in own.items():
                mine = [pipe for pipe in pipes if pipe[end] is u]
                m.add_bool_or(~active, *(other[pipe[1 - end]] for pipe in mine))
                if paired is not None:
                    m.add_exactly_one(~self.both(active, paired), *(pipes[pipe] for pipe in mine))

    # -- the timetable

    def add_loads(self, b):
        """Returns the spans of all loads but one."""
        s, counts = self.slots[b][0], []
        widths = self.outcome((width, f) for (width, _), f in s.forms.items())
        for (volume, f), (width, g) in itertools.product(
            self.greatest(s, lambda u: -u.volume).items(), widths.items()
        ):
            room = -volume * width
            counts.append((b.load_count(self.x, room), f, g))
            if (self.x * b.largest / room).denominator == 1:
                self.tight.append(self.both(f, g))
        counts = self.made["loads", b] = self.outcome(counts)
        for feed, out in itertools.product(b.inlets, b.outlets):
            self.differ(self.ends[feed][0], self.ends[out][1])
        return self.paced(s, b.tasks, lambda _: [(n - 1, f) for n, f in counts.items()])

    def add_activities(self, b):
        slots, lengths = self.slots[b], self.lengths
        for j, s in enumerate(slots):

            def factors(t):
                return [
                    (t.factor(self.x, mode.width) * (F(j < mode.series, mode.series) if t is b.cut else 1), f)
                    for mode, f in self.modes[b].items()
                ]

            first, last = s is slots[0], s is slots[-1]
            items = [b.fill if first else (s, "move")]
            for t in b.tasks:
                if t is b.cut or (first if b.place(t) < 0 else last):
                    items += [link for link in t.sides if self.ends[link][1] is s]
                    items += [t] + [link for link in t.splits if self.ends[link][0] is s]
            items.append(b.empty if last else (slots[j + 1], "move"))
            if b.loads:
                items.insert(items.index(b.outlets[0]) if b.outlets else -1, (s, "loads"))
                lengths[s, "loads"] = self.extra[b]

            # Tasks in a row are one activity, since nothing outside the step depends on a wait between them.
            todo = []
            plain = set(b.tasks) - set(b.flowing)
            for _, run in itertools.groupby(filter(None, items), lambda item: item in plain or item):
                run = list(run)
                todo.append((s, run[0]) if isinstance(run[0], Task) else run[0])
                if isinstance(run[0], Task):
                    lengths[todo[-1]] = self.paced(s, run, factors)

            # With reuse the model always allows waits; the few designs that this flatters are cut off later.
            counts = self.made.get(("loads", b), {})
            rigid = not b.store and (not self.tangled or max(counts, default=1) > 1)
            when = (~counts[1],) if self.tangled and 1 in counts else ()
            for early, late in zip(todo, todo[1:]):
                self.arcs.append(Arc(early, late, lengths[early]))
                if rigid:
                    self.other_arcs.append(Arc(late, early, lengths[early], -1, when))
            self.arcs += [Arc((s, "begin"), todo[0]), Arc(todo[-1], (s, "end"), lengths[todo[-1]])]
            for t in b.flowing:
                if b.fill:
                    self.arcs.append(Arc((s, t), (self.ends[b.fill][0], "end"), lengths[s, t]))
                self.arcs += [Arc((self.ends[link][1], "begin"), (s, t)) for link in b.filtrate(t)]
        if b.loads:
            self.arcs += [
                Arc(link, (self.ends[link][0], "end"), lengths[link] + self.extra[b]) for link in b.inlets
            ]
            self.arcs += [Arc((self.ends[link][1], "begin"), link, self.extra[b]) for link in b.outlets]

    def through(self, u, first, last):
        """The literal for one stay in u covering both slots, or None if it cannot."""
        if first is last:
            return last.has.get(u)
        key = "through", u, first, last
        if key not in self.made:
            rest = self.through(u, first, last.prev) if u in last.stays else None
            self.made[key] = (
                None
                if rest is None
                else last.stays[u]
                if last.prev is first
                else self.both(rest, last.stays[u])
            )
        return self.made[key]

    def add_returns(self):
        """Slot a ends before slot b begins if they are in two stays of one unit, and a's stay starts first."""
        for a, b in itertools.permutations(self.occupied, 2):
            if a.block is b.block or b in a.chain():
                continue
            # The stay around a has started by slot `start`; that around b does not reach back to it.
            witnesses = {}
            for start in reversed([a] if a in b.chain() else a.chain()):
                if start.index < b.index:
                    witnesses[next((s for s in b.chain() if s.index <= start.index), None)] = start
            rinsed = {}
            for (reach, start), u in itertools.product(witnesses.items(), a.has):
                started = self.through(u, start, a) if u in b.has else None
                if started is not None:
                    reaches = self.through(u, reach, b) if reach else None
                    if u.rinse not in rinsed:
                        rinsed[u.rinse] = self.flag()
                        self.other_arcs.append(
                            Arc((a, "end"), (b, "begin"), (self.fixed(u.rinse),), 1, (rinsed[u.rinse],))
                        )
                    self.m.add_bool_or(
                        ~started, ~b.has[u], *([] if reaches is None else [reaches]), rinsed[u.rinse]
                    )

    def sharing(self, a, b):
        """turnaround -> a literal that holds if the slots share a unit with that turnaround or a longer one."""
        key = "sharing", frozenset((a, b))
        if key not in self.made:
            units = [u for u in a.has if u in b.has]
            levels = self.made[key] = {hours: self.flag() for hours in sorted({u.turnaround for u in units})}
            flags = list(levels.values())
            for low, high in zip(flags, flags[1:]):
                self.m.add_implication(high, low)
            for u in units:
                self.m.add_bool_or(~a.has[u], ~b.has[u], levels[u.turnaround])
            # Redundant: at least this many units are in both slots, whichever units they are.
            a, b = sorted((a, b), key=lambda s: s.index)
            if a in b.chain():
                self.m.add(self.common(a, b) == 0).only_enforce_if(~flags[0])
        return self.made[key]

    def common(self, first, last):
        key = "common", first, last
        if key not in self.made:
            self.made[key] = self.m.new_int_var(0, len(last.has), "")
            self.m.add(
                self.made[key]
                >= (
                    last.count
                    if first is last
                    else self.common(first, last.prev) + last.kept - last.prev.count
                )
            )
        return self.made[key]

    def find_paths(self, limit):
        """(slot, sharing, spans) for each way from the beginning of a slot to the end of one that may share a unit."""
        onward, paths = defaultdict(list), []
        for arc in self.arcs:
            onward[arc.early].append((arc, sum(span.least for span in arc.spans)))
        end_of = {(s, "end"): s for s in self.occupied}
        for a in self.occupied:
            partners = {
                b
                for b in self.occupied
                if a.has.keys() & b.has.keys() and (self.case.reuse or a in b.chain())
            }
            room, stack = limit * max(self.turns[a.block]), [((a, "begin"), (), 0)]
            while stack:
                moment, spans, least = stack.pop()
                stack += [(arc.late, spans + arc.spans, least + hours) for arc, hours in onward[moment]]
                if end_of.get(moment) in partners:
                    levels = self.sharing(a, end_of[moment])
                    if least + min(levels) > room:
                        self.m.add_bool_or(~levels[min(levels)])
                    else:
                        paths.append((a, levels, spans))
        return paths

    # -- solutions

    def rows(self, holds):
        rows = []
        for b, slots in self.slots.items():
            mode = next(mode for mode, f in self.modes[b].items() if holds(f))
            units = [u for s in slots[: mode.series] for u, f in s.has.items() if holds(f)]
            units.sort(key=lambda u: next(seat for seat, f in self.seats[u].items() if holds(f)))
            name = next(
                (name for name, k in zip(("parallel", "staggered", "series"), mode) if k > 1), "single"
            )
            if not b.store:
                rows.append({"tasks": [t.id for t in b.tasks], "mode": name, "units": [u.id for u in units]})
        return rows

    def cut_off(self, holds, cycle):
        """Learn why the solution's design needs this cycle time, which may be infinite."""
        rules = []
        for arc in self.arcs + self.other_arcs:
            if all(map(holds, arc.when)):
                taken = [next(hours for hours, f in span.options.items() if holds(f)) for span in arc.spans]
                ways_out = [
                    f
                    for span, now in zip(arc.spans, taken)
                    for hours, f in span.options.items()
                    if arc.sign * hours < arc.sign * now
                ]
                rules.append(
                    Rule(arc.early, arc.late, arc.sign * sum(taken), 0, ways_out + [~f for f in arc.when])
                )
        for u in self.case.units:
            for a, b in itertools.product(
                [s for s in self.occupied if u in s.has and holds(s.has[u])], repeat=2
            ):
                turns = next(k for k, f in self.turns[a.block].items() if holds(f))
                ways_out = [f for k, f in self.turns[a.block].items() if k > turns]
                rules.append(
                    Rule(
                        (b, "end"),
                        (a, "begin"),
                        u.turnaround,
                        turns,
                        ways_out + [~self.sharing(a, b)[u.turnaround]],
                    )
                )
        bound, loop = least_cycle(rules)
        self.cuts.append((bound, [f for rule in loop for f in rule.because]))
        if bound < cycle:  # no loop explains it, so only this very design is ruled out
            choices = [*self.modes.values(), *self.seats.values(), *(s.has for s in self.occupied)]
            self.cuts.append((cycle, [~f for flags in choices for f in flags.values() if holds(f)]))


class Timed:
    """The choices with a cycle time of at most `limit` hours, or of less if `strict`. Every rule is rounded
    in the design's favour, so each real timetable has a counterpart here.

    The limit is a constant. With the cycle time as a variable, the solver learns from each loop of rules
    only that it is one tick too low, and takes minutes over a single design."""

    def __init__(self, choices, limit, strict):
        self.choices, self.m, self.lengths = choices, choices.m.clone(), {}
        case, self.limit = choices.case, limit
        for bound, clause in choices.cuts:
            if bound > limit or bound == math.inf or (strict and bound == limit):
                self.m.add_bool_or(clause)
        if limit == math.inf and not choices.tangled:
            return

        # No loop, and no chain of rules in the earliest timetable, passes a moment twice.
        arcs, longest = choices.arcs + choices.other_arcs, defaultdict(int)
        self.room = limit * case.max_staggered
        for arc in arcs:
            if arc.sign > 0 and arc.spans:
                longest[arc.early] = max(
                    longest[arc.early], sum(max(self.options(span)) for span in arc.spans)
                )
        reach = sum(longest.values()) + max(u.turnaround for u in case.units)
        if reach < limit:
            self.limit, strict = reach, False
        horizon = max(reach if choices.tangled else 0, self.limit * case.max_staggered, 1)

        # A grid on which nothing is rounded saves cuts; failing that, the finest that is safe.
        times = itertools.chain(
            (u.turnaround for u in case.units), *(span.options for arc in arcs for span in arc.spans)
        )
        whole = math.lcm(*{hours.denominator for hours in times})
        finest = max(1, int(MAX_TICKS / horizon))
        self.tick = finest // whole * whole or finest

        self.add_paths(strict)
        if choices.tangled:
            self.add_timetable(arcs, math.ceil(reach * self.tick))

    def ticks(self, hours):
        return hours.numerator * self.tick // hours.denominator

    def options(self, span):
        """A span that depends on the design lies within some unit's stay, so its longest values cannot occur."""
        return {hours: f for hours, f in span.options.items() if hours <= self.room or hours == span.least}

    def length(self, span):
        if span not in self.lengths:
            flags = defaultdict(list)
            for hours, f in self.options(span).items():
                flags[self.ticks(hours)].append(f)
            self.lengths[span] = min(flags)
            if len(span.options) > 1:
                self.m.add_bool_or(itertools.chain(*flags.values()))
            if len(flags) > 1:
                var = self.lengths[span] = self.m.new_int_var_from_domain(
                    cp_model.Domain.from_values(list(flags)), ""
                )
                for value, some in flags.items():
                    self.m.add(var != value).only_enforce_if([~f for f in some])
                    for f in some:
                        self.m.add(var == value).only_enforce_if(f)
        return self.lengths[span]

    def total(self, spans):
        return cp_model.LinearExpr.sum([self.length(span) for span in spans])

    def add_paths(self, strict):
        """A unit that is in two slots is held for all the time from the one to the other. Without reuse and
        rejoining lines these sums are nearly the whole timetable; with them, they are what propagates."""
        m, periods = self.m, {}
        for b, turns in self.choices.turns.items():
            most = {
                k: math.ceil(k * self.limit * self.tick) - 1 if strict else self.ticks(k * self.limit)
                for k in turns
            }
            periods[b] = m.new_int_var(most[1], most[max(turns)], "")
            for k in sorted(turns)[:-1]:
                m.add(periods[b] <= most[k]).only_enforce_if([~f for n, f in turns.items() if n > k])
        for slot, levels, spans in self.choices.paths:
            hours, flags = [self.ticks(level) for level in levels], list(levels.values())
            turnaround = hours[0] + sum((high - low) * f for low, high, f in zip(hours, hours[1:], flags[1:]))
            m.add(self.total(spans) + turnaround <= periods[slot.block]).only_enforce_if(flags[0])

    def add_timetable(self, arcs, horizon):
        m, choices = self.m, self.choices
        at = defaultdict(lambda: m.new_int_var(0, horizon, ""))
        for arc in arcs:
            # Lengths were rounded down, so an upper limit on one needs a tick of slack.
            slack = sum(
                any(self.tick % F(hours).denominator for hours in span.options)
                for span in arc.spans
                if arc.sign < 0
            )
            m.add(at[arc.late] >= at[arc.early] + arc.sign * self.total(arc.spans) - slack).only_enforce_if(
                arc.when
            )
        for s in choices.occupied:
            for u, has in s.has.items():
                m.add(at[u, "begin"] <= at[s, "begin"]).only_enforce_if(has)
                m.add(at[u, "end"] >= at[s, "end"]).only_enforce_if(has)
        for u, sizes in choices.group_size.items():
            for k in sizes:
                m.add(
                    at[u, "begin"] >= at[u, "end"] + self.ticks(u.turnaround - k * self.limit)
                ).only_enforce_if([~f for n, f in sizes.items() if n > k])

    def solve(self, seconds, workers):
        solver = cp_model.CpSolver()
        p = solver.parameters
        p.num_workers, p.max_time_in_seconds = workers, max(0.0, seconds)
        # Plain clause learning was several times faster than the defaults, and most runs are too short for presolve.
        p.linearization_level = p.cp_model_probing_level = p.symmetry_level = 0
        p.cp_model_presolve = p.use_sat_inprocessing = p.auto_detect_greater_than_at_least_one_of = False
        p.transitive_precedences_work_limit = 0
        if workers > 1:
            p.subsolvers.extend(["no_lp", "core", "quick_restart_no_lp"])
            p.num_full_subsolvers = min(workers, 3)
        status = solver.solve(self.m)
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(self.m.validate())
        return status, solver


class Search:
    """Throughput first, one model for each batch size; then units and floors at the sizes that tie."""

    def __init__(self, case, workers, deadline):
        self.case, self.workers, self.deadline = case, workers, deadline
        self.reserve = self.left() / 10  # for units and floors, if the throughput is still unproven
        self.found = []  # (exact figures, rows)
        self.floor = {x: shortest_cycle(case, x) for x in batch_sizes(case)}  # no cycle at x is shorter
        self.fastest = dict.fromkeys(self.floor, math.inf)  # the best cycle time found at each size
        self.models, self.lock = {}, threading.Lock()
        # Halves first, then quarters, and so on: the best size is often far below the largest.
        ranked = enumerate(sorted(self.floor, reverse=True), 1)
        self.open = [x for _, x in sorted(ranked, key=lambda row: -(row[0] & -row[0]))]

    def left(self):
        return self.deadline - time.monotonic()

    def top(self):
        return max((figures["throughput_kg_per_h"] for figures, _ in list(self.found)), default=0)

    def leader(self):
        top = self.top()
        return min(
            (row for row in list(self.found) if row[0]["throughput_kg_per_h"] * (1 + EPS) >= top),
            key=lambda row: (row[0]["units"], row[0]["floors"]),
        )

    def tie(self, x):
        """The longest cycle time at x that equals the best throughput so far."""
        return x * self.case.batch_size / self.top() * (1 + EPS) if self.found else math.inf

    def bound(self):
        return max([self.top()] + [x * self.case.batch_size / max(self.floor[x], EPS) for x in self.open])

    def choices(self, x):
        if x not in self.models:
            self.models[x] = Choices(self.case, x, self.tie(x))
        return self.models[x]

    def record(self, x, solver):
        """Rate the solver's design exactly; returns its cycle time at x."""
        choices = self.models[x]
        rows = choices.rows(solver.boolean_value)
        design = Design(self.case, rows)
        cycles = design.cycles()
        with self.lock:
            if cycles:
                self.found.append((design.figures(cycles), rows))
            for size, cycle in cycles.items():
                self.fastest[size] = min(self.fastest[size], cycle)
        choices.cut_off(solver.boolean_value, cycles.get(x, math.inf))
        return cycles.get(x, math.inf)

    def settle(self, x, seconds, workers):
        """Look for a faster design at x, or for a first one that ties. Returns whether none is left."""
        stop = time.monotonic() + seconds
        probing = x in self.models  # most sizes fall to the first plain question
        while True:
            strict = self.fastest[x] < math.inf and self.fastest[x] <= self.tie(x)
            limit = self.fastest[x] if strict else self.tie(x)
            if self.floor[x] > limit or (strict and self.floor[x] == limit):
                return True
            seconds = min(stop - time.monotonic(), self.left() - (self.reserve if self.found else 0))
            if seconds <= 0:
                return False
            # Asking for a good deal more than is needed gains fast, or else raises the floor cheaply.
            probe = probing and self.floor[x] < limit * F(97, 100) < math.inf
            if probe:
                limit, strict = max(limit * F(4, 5), (self.floor[x] + limit) / 2), False
            status, solver = Timed(self.choices(x), limit, strict).solve(
                seconds / (3 if probe else 1), workers
            )
            probing = status != cp_model.UNKNOWN
            if status == cp_model.INFEASIBLE:
                if not probe:
                    return True
                self.floor[x] = limit
            elif status != cp_model.UNKNOWN:
                self.record(x, solver)
            elif not probe:
                return False

    def polish(self, x, objective):
        """Lower the number of units, or of floors, among the ties at x. Returns whether that was finished."""
        while self.left() > 0:
            choices, best = self.choices(x), self.leader()[0]
            model = Timed(choices, self.tie(x), strict=False)
            model.m.add(choices.units <= best["units"])
            model.m.add(getattr(choices, objective) < best[objective])
            model.m.minimize(getattr(choices, objective))
            status, solver = model.solve(self.left(), self.workers)
            if status in (cp_model.INFEASIBLE, cp_model.UNKNOWN):
                return status == cp_model.INFEASIBLE
            if self.record(x, solver) <= self.tie(x) and status == cp_model.OPTIMAL:
                return True
        return False

    def run(self):
        """Returns whether the search finished."""
        # Every open size gets a short turn, so that a good design at one size soon prunes the others.
        seconds = 1
        with ThreadPoolExecutor(self.workers) as pool:
            while self.open and self.left() > (self.reserve if self.found else 0):
                if len(self.open) == 1:
                    seconds = self.left()
                workers = max(1, self.workers // len(self.open))
                settled = list(pool.map(lambda x: self.settle(x, seconds, workers), self.open))
                self.open = [x for x, done in zip(self.open, settled) if not done]
                if self.found:
                    centre = self.leader()[0]["batch_size_kg"] / self.case.batch_size
                    self.open.sort(key=lambda x: abs(x - centre))
                seconds *= 5
        finished = not self.open
        for objective in ("units", "floors") if self.found else ():
            for x in sorted(self.fastest, reverse=True):
                if self.fastest[x] <= self.tie(x):
                    finished &= self.polish(x, objective)
        return finished


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("case_folder")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=60)
    args = parser.parse_args()
    start = time.monotonic()
    search = Search(Case(args.case_folder), args.workers, start + args.time_limit)
    finished = search.run()
    result = {"status": "infeasible" if finished else "unknown"}
    if search.found:
        figures, design = search.leader()
        result = {
            "status": "optimal" if finished else "feasible",
            **{k: float(v) if isinstance(v, F) else v for k, v in figures.items()},
            "design": design,
        }
    if not finished:
        result["bound_kg_per_h"] = float(search.bound())
    print(json.dumps(result | {"seconds": round(time.monotonic() - start, 2)}))


if __name__ == "__main__":
    main()
