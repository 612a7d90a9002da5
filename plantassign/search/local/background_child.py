"""One background tabu search: the handle on its process, and that process's own side."""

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


class Child:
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
        self._outbox: SimpleQueue[str | None] = SimpleQueue()
        files = [
            model.model_dump(mode="json", exclude_none=True) for model in (problem.recipe, problem.plant)
        ]
        self._outbox.put(json.dumps([*files, problem.pin, problem.exclude, evaluator.objective.enough, seed]))
        self._threads = [Thread(target=job, daemon=True) for job in (self._send, self._listen)]
        for thread in self._threads:
            thread.start()

    def tell(self, layout: Layout) -> None:
        self._outbox.put(_line(layout))

    def _send(self) -> None:
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as pipe:
            while (line := self._outbox.get()) is not None:
                print(line, file=pipe, flush=True)

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe:
            for line in pipe:
                if line.endswith("\n"):
                    self._best = _layout(line)

    def finish(self) -> Layout | None:
        self._outbox.put(None)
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
