"""CP-SAT baseline for docs/model.md without split-off lines, staggering, reuse, stores or filtration.

Needs ortools and pyyaml.

usage: cpsat.py CASE_FOLDER [--workers N] [--time-limit S]

Part 1 reads a case, part 2 evaluates a design in rational arithmetic, part 3 is the CP-SAT model.
The figures that are printed always come from part 2.
"""

import argparse
import itertools
import json
import math
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from fractions import Fraction as F
from pathlib import Path

import yaml
from ortools.sat.python import cp_model

EPS = F(1, 10**9)

# ---------------------------------------------------------------- 1. the case

VESSELS = {"reactor", "tank", "crystallizer"}
OPERATIONS = {  # classes (None: any), scaling, series
    "charge": (VESSELS, "linear", False),
    "mix": (VESSELS, "constant", True),
    "hold": (VESSELS, "constant", True),
    "heat": ({"reactor", "crystallizer"}, "linear", False),
    "cool": ({"reactor", "crystallizer"}, "linear", False),
    "react": ({"reactor"}, "constant", True),
    "distill": ({"reactor"}, "linear", True),
    "extract": ({"reactor", "extractor"}, "constant", False),
    "crystallize": ({"reactor", "crystallizer"}, "constant", True),
    "filter": ({"filter", "filter_dryer"}, "linear", False),
    "centrifuge": ({"centrifuge"}, "loads", False),
    "wash": ({"filter", "filter_dryer", "centrifuge"}, "linear", False),
    "dry": ({"dryer", "filter_dryer"}, "constant", False),
    "discharge": (None, "linear", False),
    "transfer": (set(), "linear", False),
}
NEEDS = {"distill": {"condenser"}}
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
    amount, *measure = str(value).split()
    return F(amount) * (MEASURES[measure[0]] if measure else 1)


def listed(value):
    return value if isinstance(value, list) else [value]


@dataclass(eq=False)
class Unit:
    id: str
    kind: str
    volume: F
    min_volume: F
    turnaround: F
    floor: int
    attachments: set
    raw: dict

    def runs(self, task):
        classes = OPERATIONS[task.operation][0]
        if classes is not None and self.kind not in classes:
            return False
        if not NEEDS.get(task.operation, set()) <= self.attachments:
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
    def __init__(self, raw):
        self.raw, self.id, self.operation = raw, raw["id"], raw["operation"]
        _, scaling, series = OPERATIONS[self.operation]
        self.scaling, self.series = raw.get("scaling", scaling), raw.get("series", series)
        self.duration = number(raw["duration"])
        self.volume = number(raw.get("volume", 0))
        self.volume_out = number(raw.get("volume_out", raw.get("volume", 0)))
        self.sides = []  # last blocks of the side lines that come in just before this task


@dataclass(eq=False)
class Block:
    tasks: list
    prev: "Block" = None  # the block before it on its line
    exit: Task = None  # the transfer task that empties it, if there is one
    eligible: list = field(default_factory=list)

    def finish(self, units):
        self.eligible = [u for u in units if all(u.runs(t) for t in self.tasks)]
        self.largest = max(t.volume for t in self.tasks)
        self.smallest = min(min(t.volume, t.volume_out) for t in self.tasks)
        self.loads = any(t.scaling == "loads" for t in self.tasks)
        self.load_time = sum(t.duration for t in self.tasks)
        self.divisible = all(t.raw.get("parallel", True) for t in self.tasks)
        movable = [t for t in self.tasks if t.series and not self.loads]
        self.cut = max(movable, key=lambda t: t.duration, default=None)

    def stage(self, task, stages):
        """In which of `stages` steps in series the task starts."""
        return stages - 1 if stages > 1 and self.tasks.index(task) > self.tasks.index(self.cut) else 0


class Case:
    def __init__(self, folder):
        plant, recipe = (
            yaml.safe_load((Path(folder) / f"{name}.yaml").read_text(encoding="utf-8"))
            for name in ("plant", "recipe")
        )
        self.units = [
            Unit(
                u["id"],
                u["class"],
                number(u["volume"]),
                number(u.get("min_volume", 0)),
                number(u.get("turnaround", 0)),
                u.get("floor", 0),
                {a["class"] for a in plant["units"] if a.get("attached_to") == u["id"]},
                u,
            )
            for u in plant["units"]
            if "attached_to" not in u
        ]
        self.connections = plant.get("connections")
        self.batch_size = number(recipe["batch_size"])
        self.rate = number(recipe.get("transfer_rate", 10))
        self.max_parallel = recipe.get("max_parallel", 2)
        self.max_series = recipe.get("max_series", 3)

        self.blocks, block_of, above = [], {}, []
        for task in map(Task, recipe["tasks"]):
            after = [block_of[i] for i in listed(task.raw.get("after", above))]
            block, task.sides = (after[0] if after else None), after[1:]
            if task.operation == "transfer":
                if block is None or block.exit or task.sides:
                    raise ValueError(f"{task.id}: the model does not define a transfer in this place")
                block.exit = task
            elif block and not block.exit and not block.tasks[-1].raw.get("transfer_after", True):
                block.tasks.append(task)
            else:
                block = Block([task], prev=block)
                self.blocks.append(block)
            block_of[task.id], above = block, [task.id]
        for block in self.blocks:
            block.finish(self.units)

    def pipe(self, u, v):
        return self.connections is None or v.id in (self.connections.get(u.id) or [])


# ---------------------------------------------------------------- 2. the exact evaluator


class Infeasible(Exception):
    pass


def require(condition, reason):
    if not condition:
        raise Infeasible(reason)


def move(case, a, b):
    """(share, climb) of the transfer from unit set a to unit set b."""
    if a == b:
        return 0, 0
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
    return 1 - F(len(a & b), max(len(a), len(b))), min(climbs)


def evaluate(case, design):
    """The figures of a design (shaped as in optimum.json); raises Infeasible."""
    by_id = {u.id: u for u in case.units}
    rows = {tuple(row["tasks"]): row for row in design}
    steps = {}  # block -> its unit sets, in order
    for b in case.blocks:
        row = rows[tuple(t.id for t in b.tasks)]
        mode, units = row["mode"], [by_id[i] for i in row["units"]]
        require(len(set(units)) == len(units) and set(units) <= set(b.eligible), "unit not eligible")
        require(
            {
                "single": len(units) == 1,
                "parallel": b.divisible and 2 <= len(units) <= case.max_parallel,
                "series": b.cut and 2 <= len(units) <= case.max_series,
            }[mode],
            "mode not allowed",
        )
        steps[b] = [{u} for u in units] if mode == "series" else [set(units)]

    used, floors, share = set(), 0, {}
    for b in case.blocks:
        before = steps[b.prev][-1] if b.prev else set()
        if b.prev and (b.prev.exit or b.prev.loads or b.loads):
            require(not before & steps[b][0], "units must differ")
        for j, now in enumerate(steps[b]):
            require(not (now - before) & used, "a unit is used twice")
            used |= now
            if before:
                part, climb = move(case, before, now)
                floors += climb
                if j == 0:
                    share[b.prev] = part
            before = now
        for t in b.tasks:
            for side in t.sides:
                share[side], climb = move(case, steps[side][-1], steps[b][b.stage(t, len(steps[b]))])
                floors += climb

    # The x that fills each block (once, if it runs in loads), and the least x that is stirred.
    full = {b: min(len(s) * u.volume for s in steps[b] for u in s) / b.largest for b in case.blocks}
    top = min(full[b] for b in case.blocks if not b.loads)
    bottom = max(
        len(s) * u.min_volume / b.smallest for b in case.blocks if not b.loads for s in steps[b] for u in s
    )
    sizes = {top} | {n * full[b] for b in case.blocks if b.loads for n in range(1, int(top / full[b]) + 1)}
    sizes = [x for x in sizes if x * (1 + EPS) >= bottom]
    require(sizes, "no batch size fits")

    def cycle(x):
        # Every line has its own clock, which is enough because no unit serves two lines.
        extra = {
            b: (math.ceil(x / full[b] / (1 + EPS)) - 1) * b.load_time if b.loads else 0 for b in case.blocks
        }
        moments, end = {u: [] for u in used}, {}

        def hold(units, *times):
            for u in units:
                moments[u] += times

        def empty(source, target, receivers, now):
            if source.exit:
                span = source.exit.duration * (1 if source.exit.scaling == "constant" else x)
            else:
                span = x * source.tasks[-1].volume_out * share[source] / case.rate
            hold(steps[source][-1], end[source] + span + extra[target])
            hold(receivers, now - extra[source])
            return now + span

        for b in case.blocks:
            sets = steps[b]
            now = empty(b.prev, b, sets[0], end[b.prev]) if b.prev else 0
            hold(sets[0], now)
            for t in b.tasks:
                for side in t.sides:
                    now = empty(side, b, sets[b.stage(t, len(sets))], now)
                span = t.duration * (x / len(sets[0]) if t.scaling == "linear" and not b.loads else 1)
                if t is b.cut:
                    span /= len(sets)
                    for sender, receiver in zip(sets, sets[1:]):
                        hold(receiver, now + span)
                        now += span + x * t.volume / case.rate
                        hold(sender, now)
                now += span
            end[b] = now + extra[b]
            hold(sets[-1], end[b])
        return max(max(m) - min(m) + u.turnaround for u, m in moments.items())

    cycles = {x: cycle(x) for x in sizes}
    best = max(x / c for x, c in cycles.items())
    x = max(x for x, c in cycles.items() if x / c * (1 + EPS) >= best)
    return {
        "throughput_kg_per_h": x * case.batch_size / cycles[x],
        "batch_size_kg": x * case.batch_size,
        "cycle_time_h": cycles[x],
        "units": len(used),
        "floors": floors,
    }


# ---------------------------------------------------------------- 3. the CP-SAT model


def widths(case, b):
    return range(1, (case.max_parallel if b.divisible else 1) + 1)


def fitting_units(case, b, x):
    """{k: the units that fit the block when k of them share it}, for each k that has enough."""
    found = {
        k: [
            u
            for u in b.eligible
            if b.loads
            or (x * b.largest <= k * u.volume * (1 + EPS) and x * b.smallest * (1 + EPS) >= k * u.min_volume)
        ]
        for k in widths(case, b)
    }
    return {k: units for k, units in found.items() if len(units) >= k}


def batch_sizes(case):
    """Every x that can be best: it fills a unit, or a whole number of loads, and every block can take it."""
    full = {b: {k * u.volume / b.largest for k in widths(case, b) for u in b.eligible} for b in case.blocks}
    top = min(max(full[b], default=0) for b in case.blocks if not b.loads)
    sizes = {
        n * x for b in case.blocks for x in full[b] for n in (range(1, int(top / x) + 1) if b.loads else [1])
    }
    return sorted(x for x in sizes if all(fitting_units(case, b, x) for b in case.blocks))


def longest_cycle(case, x):
    """No design at x holds a unit for longer than this."""
    hours = max(u.turnaround for u in case.units)
    for b in case.blocks:
        loads = math.ceil(x * b.largest / min(u.volume for u in b.eligible)) if b.loads else 1
        hours += b.load_time * max(x, loads) + (b.exit.duration * max(x, 1) if b.exit else 0)
        hours += x * (case.max_series * b.largest + b.tasks[-1].volume_out) / case.rate
    return hours


def ticks_per_hour(case, x):
    """The smallest number of ticks that makes every time in the model whole."""
    parts = range(1, case.max_parallel + 1)
    hours = [u.turnaround for u in case.units]
    for b in case.blocks:
        for t in b.tasks:
            linear = t.scaling == "linear" and not b.loads
            hours += [t.duration * x / k for k in parts] if linear else [t.duration]
            if t is b.cut:
                hours += [t.duration * (x if linear else 1) / n for n in range(2, case.max_series + 1)]
                hours.append(x * t.volume / case.rate)
        hours += [x * b.tasks[-1].volume_out / case.rate / k for k in parts]
        if b.exit:
            hours.append(b.exit.duration * (1 if b.exit.scaling == "constant" else x))
    return math.lcm(*(h.denominator for h in hours))


@dataclass(eq=False)
class Slot:
    """A possible step. A block has one slot for each unit that it could have in series; a slot
    that the block's mode does not need repeats the units of the slot before it."""

    block: Block
    has: dict  # unit -> literal
    size: dict  # number of units -> literal
    prev: "Slot" = None  # the slot before it, if the two may share units
    kept: object = 0  # how many units stay from that slot
    inflow: object = 0  # length of the transfer that fills it
    work: object = 0  # its own length
    heads: list = field(default_factory=list)  # how long before it starts its units are held
    tail: object = 0  # how long after it ends they are held

    @property
    def width(self):
        return sum(k * f for k, f in self.size.items())


class Model:
    """All designs that fit one batch size x with a cycle time of at most `limit` hours. Times are whole
    numbers of ticks, and the tick is chosen so that nothing is rounded."""

    def __init__(self, case, x, limit):
        self.case, self.x, self.m = case, x, cp_model.CpModel()
        self.true = self.m.new_constant(1)
        self.tick = ticks_per_hour(case, x)
        self.horizon = int(limit * self.tick)
        self.cycle = self.span()
        self.slots, self.modes, self.extra, self.climbs = {}, {}, {}, []
        self.starts = {u: [] for u in case.units}  # literals: the unit's run starts in this slot
        self.taken = {u.kind: 0 for u in case.units}  # running count of the units of each class
        for b in case.blocks:
            self.add_block(b)
        self.add_holding()
        self.add_counts()
        self.add_tightness()

    # -- helpers

    def flag(self):
        return self.m.new_bool_var("")

    def both(self, a, b):
        c = self.flag()
        self.m.add_bool_and(a, b).only_enforce_if(c)
        self.m.add_bool_or(~a, ~b, c)
        return c

    def one_of(self, keys):
        keys = list(keys)
        flags = {k: self.flag() if len(keys) > 1 else self.true for k in keys}
        self.m.add_exactly_one(flags.values())
        return flags

    def fixed(self, hours):
        return int(hours * self.tick)

    def scaled(self, hours):
        return int(hours * self.x * self.tick)

    def span(self, expression=None):
        var = self.m.new_int_var(0, self.horizon, "")
        if expression is not None:
            self.m.add(var == expression)
        return var

    # -- the model

    def add_block(self, b):
        m, fitting = self.m, fitting_units(self.case, b, self.x)
        depth = max(1, min(self.case.max_series, len(fitting.get(1, [])))) if b.cut else 1
        mode = self.one_of([(k, 1) for k in fitting] + [(1, n) for n in range(2, depth + 1)])
        size = {k: mode[k, 1] for k in fitting}  # mode: (units in parallel, units in series)
        if depth > 1:
            size[1] = self.flag()
            m.add(size[1] == sum(f for (k, _), f in mode.items() if k == 1))
        units = [u for u in b.eligible if any(u in us for us in fitting.values())]
        slots = [Slot(b, {u: self.flag() for u in units}, size) for _ in range(depth)]
        self.slots[b], self.modes[b] = slots, mode
        for s in slots:
            m.add(sum(s.has.values()) == s.width)
            for u, has in s.has.items():
                m.add_bool_or(~has, *(f for k, f in size.items() if u in fitting[k]))

        # The time of all loads but one. Too many loads never help, so it is only bounded below.
        self.extra[b] = self.span() if b.loads else 0
        if b.loads:
            for (u, has), (k, wide) in itertools.product(slots[0].has.items(), size.items()):
                n = math.ceil(self.x * b.largest / (k * u.volume) / (1 + EPS))
                m.add(self.extra[b] >= self.fixed((n - 1) * b.load_time)).only_enforce_if(has, wide)

        # Transfers into the block and within it.
        if b.prev:
            shared = not (b.prev.exit or b.prev.loads or b.loads)
            slots[0].prev = self.slots[b.prev][-1] if shared else None
            slots[0].inflow = self.add_exit(b.prev, slots[0], shared)
        else:
            self.add_starts(slots[0], {})
        slots[0].heads.append(slots[0].inflow + self.extra.get(b.prev, 0))
        for j, (a, s) in enumerate(zip(slots, slots[1:]), 1):
            moves = self.flag()
            m.add(moves == sum(f for (_, n), f in mode.items() if n > j))
            s.prev, s.inflow = a, self.scaled(b.cut.volume / self.case.rate) * moves
            s.heads.append(s.inflow)
            a.tail = s.inflow
            self.add_series_move(a, s, moves)

        # Tasks, and the side lines that come in between them.
        parts = {s: [] for s in slots}
        for t in b.tasks:
            s = slots[b.stage(t, depth)]
            for side in t.sides:
                if side.loads:
                    s.heads.append(self.extra[side] - sum(parts[s]))
                parts[s].append(self.add_exit(side, s, shared=False, side=True))
            hours = {
                k: t.duration * (self.x / k if t.scaling == "linear" and not b.loads else 1) for k in size
            }
            if t is b.cut:
                for j, s in enumerate(slots):
                    parts[s].append(sum(self.fixed(hours[k] / n) * f for (k, n), f in mode.items() if j < n))
            else:
                parts[s].append(sum(self.fixed(hours[k]) * f for k, f in size.items()))
        for s in slots:
            s.work = self.span(sum(parts[s]) + self.extra[b])

    def add_starts(self, slot, stays):
        """Record which units begin their run here: those that do not stay from the slot before."""
        new = {}
        for u, has in slot.has.items():
            new[u] = has
            if u in stays:
                new[u] = self.both(has, ~stays[u])
                self.m.add(new[u] + stays[u] == has)
            self.starts[u].append(new[u])
        # Redundant: running counts let the solver see a shortage without trying every permutation.
        counts = []
        for kind in sorted({u.kind for u in new}):
            count = self.m.new_int_var(0, max(slot.size), "")
            total = self.m.new_int_var(0, sum(u.kind == kind for u in self.case.units), "")
            self.m.add(count == sum(f for u, f in new.items() if u.kind == kind))
            self.m.add(total == self.taken[kind] + count)
            self.taken[kind] = total
            counts.append(count)
        self.m.add(sum(counts) == slot.width - slot.kept)
        return new

    def add_series_move(self, a, b, moves):
        stays = {u: self.both(a.has[u], ~moves) for u in a.has}
        for u in a.has:
            self.m.add_implication(stays[u], b.has[u])
            self.m.add_bool_or(~moves, ~a.has[u], ~b.has[u])
        b.kept = b.width - moves
        new = self.add_starts(b, stays)
        self.add_pipes({u: self.both(f, moves) for u, f in a.has.items()}, new, None)

    def add_exit(self, block, b, shared, side=False):
        """The transfer from the end of a block into slot b; returns its length."""
        m, a = self.m, self.slots[block][-1]
        stays = {u: self.both(f, b.has[u]) for u, f in a.has.items() if shared and u in b.has}
        shape = self.one_of(
            (i, j, kept) for i in a.size for j in b.size for kept in range(min(i, j, len(stays)) + 1)
        )

        def when(test):
            flag = self.flag()
            m.add(flag == sum(f for key, f in shape.items() if test(*key)))
            return flag

        for end, slot in enumerate((a, b)):
            for k, flag in slot.size.items():
                m.add(flag == sum(f for key, f in shape.items() if key[end] == k))
        if not side:
            b.kept = m.new_int_var(0, max(b.size), "")
            m.add(b.kept == sum(kept * f for (_, _, kept), f in shape.items()))
            m.add(b.kept == sum(stays.values()))
            self.add_starts(b, stays)

        senders, receivers = dict(a.has), dict(b.has)
        if stays:
            grows, shrinks = when(lambda i, j, _: j > i), when(lambda i, j, _: i > j)
            for u, stay in stays.items():
                senders[u] = self.both(a.has[u], ~self.both(stay, ~grows))
                receivers[u] = self.both(b.has[u], ~self.both(stay, ~shrinks))

        def paired(i, j, kept):
            return i == j and i - kept > 1

        self.add_pipes(senders, receivers, when(paired) if any(paired(*key) for key in shape) else None)

        if block.exit:
            length = (self.fixed if block.exit.scaling == "constant" else self.scaled)(block.exit.duration)
        else:
            hours = block.tasks[-1].volume_out / self.case.rate
            length = self.span(
                sum(self.scaled(hours * (1 - F(kept, max(i, j)))) * f for (i, j, kept), f in shape.items())
            )
        a.tail = length + self.extra[b.block]
        return length

    def add_pipes(self, senders, receivers, paired):
        """Pipes and climb: one to one if `paired` is set, else from every sender to every receiver."""
        m, floors = self.m, [u.floor for u in self.case.units]
        rises = [self.flag() for _ in range(max(floors) - min(floors))]  # climb > 0, climb > 1, ...
        for low, high in zip(rises, rises[1:]):
            m.add_implication(high, low)
        self.climbs += rises
        unless = [] if paired is None else [paired]
        pipes = {}
        for (u, sends), (v, receives) in itertools.product(senders.items(), receivers.items()):
            if u is v:
                continue
            if not self.case.pipe(u, v):
                m.add_bool_or(~sends, ~receives, *unless)
                continue
            pipes[u, v] = None if paired is None else self.flag()
            if v.floor > u.floor:
                rise = rises[v.floor - u.floor - 1]
                m.add_bool_or(~sends, ~receives, rise, *unless)
                if paired is not None:
                    m.add_implication(pipes[u, v], rise)
        for end, (own, other) in enumerate(((senders, receivers), (receivers, senders))):
            for u, active in own.items():
                mine = [pipe for pipe in pipes if pipe[end] is u]
                m.add_bool_or(~active, *(other[pipe[1 - end]] for pipe in mine))
                if paired is not None:
                    m.add_exactly_one(~self.both(active, paired), *(pipes[pipe] for pipe in mine))

    def add_holding(self):
        """A unit that is in two slots is held for all the time from the one to the other."""
        m, across = self.m, {}
        for last in itertools.chain(*self.slots.values()):
            first, length, units = last, last.work + last.tail, list(last.has)
            while units:
                # Redundant: at least this many units are in both slots, whichever units they are.
                common = across[first, last] = m.new_int_var(0, max(last.size), "")
                if first is last:
                    m.add(common == last.width)
                else:
                    m.add(common >= across[first, last.prev] + last.kept - last.prev.width)
                for turnaround in sorted({u.turnaround for u in units}):
                    held = self.flag()
                    for head in first.heads:
                        m.add(head + length + self.fixed(turnaround) <= self.cycle).only_enforce_if(held)
                    for u in units:
                        if u.turnaround >= turnaround:
                            m.add_bool_or(~first.has[u], ~last.has[u], held)
                    if turnaround == min(u.turnaround for u in units):
                        m.add(common == 0).only_enforce_if(~held)
                if not first.prev:
                    break
                length = length + first.inflow + first.prev.work
                first = first.prev
                units = [u for u in units if u in first.has]

    def add_counts(self):
        used = {u: self.flag() for u in self.case.units}
        for u, starts in self.starts.items():
            self.m.add_exactly_one(~used[u], *starts)
        for kind, total in self.taken.items():
            self.m.add(total == sum(f for u, f in used.items() if u.kind == kind))
        self.units = sum(self.taken.values())
        self.floors = sum(self.climbs)

    def add_tightness(self):
        """A design is at its best where x fills a unit or whole loads; elsewhere it need not be tried."""
        reasons = []
        for s in itertools.chain(*self.slots.values()):
            for (u, has), (k, wide) in itertools.product(s.has.items(), s.size.items()):
                fills = self.x * s.block.largest / (k * u.volume)
                if fills == 1 or (s.block.loads and fills.denominator == 1):
                    reasons.append(self.both(has, wide))
        self.m.add_bool_or(reasons)

    def design(self, solver):
        rows = []
        for b, slots in self.slots.items():
            k, n = next(key for key, f in self.modes[b].items() if solver.value(f))
            rows.append(
                {
                    "tasks": [t.id for t in b.tasks],
                    "mode": "series" if n > 1 else "parallel" if k > 1 else "single",
                    "units": [u.id for s in slots[:n] for u, f in s.has.items() if solver.value(f)],
                }
            )
        return rows

    def minimize(self, objective, seconds, workers=1):
        """Returns (whether the search finished, the best design found or None)."""
        self.m.minimize(objective)
        solver = cp_model.CpSolver()
        p = solver.parameters
        p.num_workers, p.max_time_in_seconds = workers, max(0.0, seconds)
        # Plain clause learning was several times faster than the defaults on the large cases.
        p.linearization_level = p.cp_model_probing_level = p.symmetry_level = 0
        p.max_presolve_iterations, p.use_sat_inprocessing = 1, False
        if workers > 1:
            p.subsolvers.extend(["no_lp", "core", "quick_restart_no_lp"])
            p.num_full_subsolvers = min(workers, 3)
        status = solver.solve(self.m)
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(self.m.validate())
        found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        return status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), self.design(solver) if found else None


class Search:
    """Throughput first, one model for each batch size; then units and floors at the sizes that tie."""

    def __init__(self, case, workers, deadline):
        self.case, self.workers, self.deadline = case, workers, deadline
        self.reserve = self.left() / 10  # for units and floors, if the throughput is still unproven
        self.found = []  # (x, exact figures, design)

    def left(self):
        return self.deadline - time.monotonic()

    def left_for_throughput(self):
        return self.left() - (self.reserve if self.found else 0)

    def leaders(self):
        """What has been found at the highest throughput, best first."""
        found = list(self.found)
        top = max((f["throughput_kg_per_h"] for _, f, _ in found), default=0)
        return sorted(
            (row for row in found if row[1]["throughput_kg_per_h"] * (1 + EPS) >= top),
            key=lambda row: (row[1]["units"], row[1]["floors"]),
        )

    def model(self, x):
        """The designs at x that are at least as fast as the best so far."""
        top = max((f["throughput_kg_per_h"] for _, f, _ in self.leaders()), default=0)
        return Model(
            self.case, x, x * self.case.batch_size / top * (1 + EPS) if top else longest_cycle(self.case, x)
        )

    def attempt(self, model, objective, seconds, workers=1):
        finished, design = model.minimize(objective, seconds, workers)
        if design:
            self.found.append((model.x, evaluate(self.case, design), design))
        return finished

    def settle(self, x, seconds):
        if self.left_for_throughput() <= 0:
            return False
        model = self.model(x)
        return self.attempt(model, model.cycle, min(seconds, self.left_for_throughput()))

    def run(self):
        """Returns whether the search finished."""
        # Every open size gets a short turn, so that a good design at one size soon prunes the others.
        open_sizes, seconds = batch_sizes(self.case)[::-1], 0.5
        with ThreadPoolExecutor(self.workers) as pool:
            while open_sizes and self.left_for_throughput() > 0:
                settled = list(pool.map(self.settle, open_sizes, itertools.repeat(seconds)))
                open_sizes = [x for x, done in zip(open_sizes, settled) if not done]
                if self.found:
                    centre = self.leaders()[0][0]
                    open_sizes.sort(key=lambda x: abs(x - centre))
                seconds *= 6
        finished = not open_sizes

        for objective in "units", "floors":
            for x in sorted({row[0] for row in self.leaders()}, reverse=True):
                model, best = self.model(x), self.leaders()[0][1]
                model.m.add(model.units <= best["units"])
                model.m.add(getattr(model, objective) < best[objective])
                finished &= self.attempt(model, getattr(model, objective), self.left(), self.workers)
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
        _, figures, design = search.leaders()[0]
        result = {
            "status": "optimal" if finished else "feasible",
            **{k: float(v) if isinstance(v, F) else v for k, v in figures.items()},
            "design": design,
        }
    print(json.dumps(result | {"seconds": round(time.monotonic() - start, 2)}))


if __name__ == "__main__":
    main()
