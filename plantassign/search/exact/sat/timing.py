"""Times a proposed design, and finds the loops of rules that make it too slow."""

from collections.abc import Iterator
from functools import cache
from itertools import islice

from plantassign.analysis.blocks import Block
from plantassign.analysis.masks import members, union
from plantassign.analysis.problem import Problem
from plantassign.rules.durations import Linear, Pace, link_time, pace_of
from plantassign.rules.fit import Window, one_fill
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.loops import Loop, length, push_later
from plantassign.rules.modes import Arrangement, Choice, Layout
from plantassign.rules.network import Arc, Network
from plantassign.rules.pipes import share_between
from plantassign.rules.programme import paced_time
from plantassign.rules.timetable import arcs_of

# Each pair of lines that part and meet again doubles the paths. Those left out are found by the general search.
_MAX_PATHS = 16
_ROUNDING = 1e-11


class Timing:
    """Works on the network that all designs share. Moving 1 m³ takes `per_m3` hours."""

    def __init__(self, problem: Problem, network: Network, per_m3: float) -> None:
        self.problem, self.network, self._per_m3 = problem, network, per_m3
        self.link_times = [link_time(link, per_m3) for link in problem.process.links]
        self.own_times = cache(self._own_times)
        self._of_choice = cache(self._times_of_choice)
        self._paths = cache(self._flow_paths)
        self._leading_to = cache(self._ancestors)
        begins, ends = network.holds
        self._leaving: dict[int, list[Arc]] = {}
        self._entering: dict[int, list[Arc]] = {}
        for arc in (*begins, *(arc for order in network.order for arc in order), *ends):
            self._leaving.setdefault(arc.early, []).append(arc)
            self._entering.setdefault(arc.late, []).append(arc)

    def _own_times(
        self, block: Block, arrangement: Arrangement, paces: tuple[Pace, ...]
    ) -> dict[int, Linear]:
        """The length of each of the block's activities but the links. `paces` has one for each step that is used."""
        network, times = self.network, {}
        for stage, step in enumerate(network.steps_of[block.index]):
            pace = paces[min(stage, len(paces) - 1)]
            for number in network.sequences[step]:
                if network.owner[number] == step:
                    activity = network.activities[number]
                    times[number] = paced_time(block, activity, arrangement, stage, pace, self._per_m3)
        return times

    def paces(self, block: Block, choice: Choice) -> tuple[Pace, ...]:
        return tuple(pace_of(self.problem, block, members(group.mask)) for group in choice.groups)

    def _times_of_choice(self, block: Block, choice: Choice) -> tuple[list[Linear], float]:
        one_load = (
            one_fill(self.problem, block, choice.arrangement.width, choice.units) if block.loads else 0.0
        )
        return list(self.own_times(block, choice.arrangement, self.paces(block, choice)).values()), one_load

    def flowsheet(self, layout: Layout, may_wait: bool = True) -> Flowsheet:
        """The design on the shared network. Its floors and sizes are left blank, as timing does not need them."""
        masks = [layout[block.index].group(stage).mask for block, stage in self.network.places]
        ends = zip(self.link_times, self.network.ends, strict=True)
        times, one_load = [time * share_between(masks[a], masks[b]) for time, (a, b) in ends], {}
        for block, choice in zip(self.problem.blocks, layout, strict=True):
            own, one_load[block.index] = self._of_choice(block, choice)
            times += own
        units = union(masks).bit_count()
        return Flowsheet(
            self.problem, layout, self.network, times, units, 0, Window(0, 0), [], one_load, may_wait
        )

    def long_holds(self, flowsheet: Flowsheet, lengths: list[float], cycle_h: float) -> Iterator[Loop]:
        """The loops in which one unit is held for too long by the flow of the batch alone. Most loops are such.

        Only the shortest stretches are given, because they make the most general cuts.
        """
        network, seen = self.network, set()
        for unit, stays in flowsheet.stays.items():
            details, turns = self.problem.units[unit], flowsheet.turns[unit]
            limit = turns * cycle_h * (1 + _ROUNDING) - details.turnaround
            firsts, lasts = self._block_ends([step for stay in stays for step in stay])
            stop = len(lasts)
            for start in reversed(range(len(firsts))):
                for finish in range(start, stop):
                    pair = firsts[start], lasts[finish]
                    for spans, arcs in self._paths(*pair):
                        if sum([lengths[span] for span in spans]) > limit:
                            if pair not in seen:
                                yield Loop(
                                    (*arcs, network.turnaround(unit, details, pair[1], pair[0], turns))
                                )
                            seen.add(pair)
                            stop = finish
                            break
                    if stop == finish:
                        break

    def _block_ends(self, steps: list[int]) -> tuple[list[int], list[int]]:
        """Of a unit's steps, the first and the last in each block."""
        places = self.network.places
        firsts = {places[step][0]: step for step in reversed(steps)}
        lasts = {places[step][0]: step for step in steps}
        return [firsts[block] for block in lasts], list(lasts.values())

    def _flow_paths(self, first: int, last: int) -> list[tuple[list[int], tuple[Arc, ...]]]:
        """The paths from the beginning of one step to the end of another, each with the activities that it spans."""
        paths = islice(self._walk(self.network.begin(first), self.network.end(last)), _MAX_PATHS)
        return [([span for arc in arcs for span in arc.spans], arcs) for arcs in paths]

    def _walk(self, start: int, goal: int) -> Iterator[tuple[Arc, ...]]:
        on_the_way = self._leading_to(goal)
        stack: list[tuple[int, tuple[Arc, ...]]] = [(start, ())]
        while stack:
            moment, arcs = stack.pop()
            if moment == goal:
                yield arcs
            stack += [
                (arc.late, (*arcs, arc)) for arc in self._leaving.get(moment, ()) if arc.late in on_the_way
            ]

    def _ancestors(self, goal: int) -> set[int]:
        found, queue = {goal}, [goal]
        for moment in queue:
            queue += (earlier := {arc.early for arc in self._entering.get(moment, ())} - found)
            found |= earlier
        return found

    def any_loop(
        self, flowsheet: Flowsheet, x: float, lengths: list[float], cycle_h: float | None
    ) -> Loop | None:
        """A loop that needs a longer cycle, or without a `cycle_h`, one that no cycle could satisfy."""
        arcs = [arc for arc in arcs_of(flowsheet, x) if cycle_h or not arc.cycles]
        forward = [arc for arc in arcs if arc.sign > 0]
        cycle_h = (cycle_h or 0.0) * (1 + _ROUNDING)
        # A loop that needs a step not to wait holds at one size only, so others are sought first.
        for own in (forward, arcs) if len(forward) < len(arcs) else (arcs,):
            weights = [length(arc, lengths) - arc.cycles * cycle_h for arc in own]
            if loop := push_later(own, weights, [0.0] * self.network.moments):
                return loop
        return None
