"""The crew and the utilities. A task gets all that it needs at once, so none holds one while it awaits another."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import simpy

from plantassign.rules.tolerance import at_most


@dataclass(eq=False)
class Request:
    """`answer` is True once the needs are taken, and False if they came free when it was too late to start."""

    rank: tuple[int, ...]
    needs: Mapping[str, float]
    may_start: Callable[[], bool]
    answer: simpy.Event
    lacked: str = ""  # what it last had to wait for


class Pool:
    """Serves the lowest rank first, but keeps nothing idle for a request that it cannot meet yet."""

    def __init__(self, env: simpy.Environment, capacities: Mapping[str, float]) -> None:
        self._env, self._capacities = env, capacities
        self._waiting: list[Request] = []
        self._served: list[Request] = []
        self._due = False

    def ask(self, request: Request) -> simpy.Event:
        self._waiting.append(request)
        self._review()
        return request.answer

    def give_back(self, request: Request) -> None:
        self._served.remove(request)
        self._review()

    def _review(self) -> None:
        if self._waiting and not self._due:
            self._due = True
            self._env.timeout(0).callbacks.append(self._serve)

    def _serve(self, _: simpy.Event) -> None:
        self._due = False
        # All else that happens at this instant comes first, or the order of events would outweigh rank.
        if self._env.peek() == self._env.now:
            self._review()
            return
        for request in sorted(self._waiting, key=lambda each: each.rank):
            if lacking := self._lacking(request):
                request.lacked = lacking
                continue
            self._waiting.remove(request)
            if granted := request.may_start():
                self._served.append(request)
            request.answer.succeed(granted)

    def _lacking(self, request: Request) -> str | None:
        for name, amount in request.needs.items():
            taken = sum(other.needs.get(name, 0.0) for other in self._served)
            if not at_most(taken + amount, self._capacities[name]):
                return name
        return None
