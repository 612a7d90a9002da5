"""Tabu searches on the other cores, for when a proof may not end in time.

They are told of the proof's best design, but it never hears of theirs until it has been stopped. So a
proof that ends gives the same answer with any number of cores.
"""

import json
import os
import subprocess
import sys
from contextlib import suppress
from queue import SimpleQueue
from random import Random
from threading import Thread

from plantassign.analysis.problem import Problem
from plantassign.children import python_command
from plantassign.model.plant import Plant
from plantassign.model.recipe import Recipe
from plantassign.rules.modes import MODES, Layout, choose
from plantassign.rules.objective import Objective
from plantassign.search.evaluator import Evaluator, Progress
from plantassign.search.stopping import fewer_collections

# Most proofs end sooner, and starting a process would only slow them.
_START_AFTER_S = 3.0


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class BackgroundSearches:
    def __init__(self, evaluator: Evaluator, seed: int, count: int) -> None:
        self._evaluator, self._seed, self._count = evaluator, seed, count
        self._running: list[_Child] = []
        self._told: Layout | None = None

    def tick(self, progress: Progress) -> None:
        if not self._running and progress.seconds > min(_START_AFTER_S, self._evaluator.clock.limit_s / 4):
            with suppress(OSError):  # without processes to spare, the proof goes on alone
                for number in range(self._count):
                    self._running.append(_Child(self._evaluator, f"{self._seed}/{number}"))
        if self._running and self._evaluator.best and self._evaluator.best.flowsheet.layout != self._told:
            self._told = self._evaluator.best.flowsheet.layout
            for child in self._running:
                child.outbox.put(_line(self._told))

    def finish(self) -> list[Layout]:
        """Ends them all, and returns the best design of each."""
        running, self._running, self._count = self._running, [], 0
        return [layout for child in running if (layout := child.finish())]


class _Child:
    def __init__(self, evaluator: Evaluator, seed: str) -> None:
        problem = evaluator.problem
        self._process = subprocess.Popen(
            python_command(__name__),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        self._best: Layout | None = None
        self.outbox: SimpleQueue[str | None] = SimpleQueue()
        files = [
            model.model_dump(mode="json", exclude_none=True) for model in (problem.recipe, problem.plant)
        ]
        self.outbox.put(json.dumps([*files, problem.pin, problem.exclude, evaluator.objective.enough, seed]))
        self._threads = [Thread(target=job, daemon=True) for job in (self._send, self._listen)]
        for thread in self._threads:
            thread.start()

    def _send(self) -> None:
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as pipe:
            while (line := self.outbox.get()) is not None:
                print(line, file=pipe, flush=True)

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe:
            for line in pipe:
                if line.endswith("\n"):
                    self._best = _layout(line)

    def finish(self) -> Layout | None:
        self.outbox.put(None)
        self._process.kill()
        self._process.wait()
        for thread in self._threads:
            thread.join(1)
        return self._best


def _layout(line: str) -> Layout:
    return tuple(choose(MODES[mode], units) for mode, units in json.loads(line))


def _line(layout: Layout) -> str:
    return json.dumps([(choice.mode.name, choice.units) for choice in layout])


def main() -> None:
    """The child's own side. It ends when its input closes, so it cannot outlive the run."""
    from plantassign.search.local.tabu import tabu

    recipe, plant, pin, exclude, enough, seed = json.loads(input())
    problem = Problem(Recipe.model_validate(recipe), Plant.model_validate(plant), pin, exclude)
    evaluator = Evaluator(problem, objective=Objective(enough))
    inbox: SimpleQueue[Layout] = SimpleQueue()

    def listen() -> None:
        for line in sys.stdin:
            inbox.put(_layout(line))
        os._exit(0)

    def adopt(_: Progress) -> None:
        while not inbox.empty():
            evaluator.score_layout(inbox.get())

    Thread(target=listen, daemon=True).start()
    evaluator.on_tick.append(adopt)
    evaluator.on_design.append(
        lambda new: print(_line(new.flowsheet.layout), flush=True) if new is evaluator.best else None
    )
    with fewer_collections():
        tabu(evaluator, Random(seed), None)
    os._exit(0)
