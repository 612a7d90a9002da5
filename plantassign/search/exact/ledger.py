"""What is known of each batch size, and the questions about them that are still open."""

from collections.abc import Iterable, Iterator, Sequence

from plantassign.search.exact.paths import MAX_STORED
from plantassign.search.exact.probe import Prober
from plantassign.search.exact.question import Question

# Neighbouring batch sizes, rising.
Span = tuple[float, ...]

# Sizes this close are searched as one. Wider spans let through too many designs that suit none of them.
NARROW = 1.03


class Ledger:
    """No design that costs at most `budget` makes `ceilings[x]` or more at size x."""

    def __init__(self, prober: Prober, allowed: Sequence[int], budget: int) -> None:
        self._prober, self._allowed, self._budget = prober, allowed, budget
        self.ceilings: dict[float, float] = {}
        self._questions: dict[tuple[float, float, float], Question] = {}
        for n, x in enumerate(prober.sizes(allowed)):
            if not n % 16:
                prober.poll()
            self.ceilings[x] = prober.ceiling(allowed, x)

    def above(self, throughput: float, sizes: Iterable[float] | None = None) -> Span:
        """The sizes at which a design might still make this much."""
        return tuple(x for x in (self.ceilings if sizes is None else sizes) if self.ceilings[x] > throughput)

    def question(self, span: Span, throughput: float) -> Question:
        key = span[0], span[-1], throughput
        if key not in self._questions:
            self._questions[key] = Question(self._prober, self._allowed, *key)
        return self._questions[key]

    def close(self, span: Span, throughput: float) -> None:
        self._questions.pop((span[0], span[-1], throughput), None)
        for x in span:
            self.ceilings[x] = min(self.ceilings[x], throughput)

    def forget(self) -> None:
        self._questions.clear()

    def make_room(self) -> None:
        """Open questions are kept so that they can be resumed, but not at any price in memory."""
        if sum(question.stored for question in self._questions.values()) > MAX_STORED:
            self.forget()

    def narrow(self, throughput: float, span: Span | None = None) -> Iterator[Span]:
        """The narrow spans that counting cannot rule out, the likelier half of each wider one first."""
        span = self.above(throughput) if span is None else span
        if not span:
            return
        if not self.question(span, throughput).may_hold(self._budget):
            self.close(span, throughput)
        elif span[-1] <= span[0] * NARROW:
            yield span
        else:
            del self._questions[span[0], span[-1], throughput]
            for half in self.likeliest_first(halves(span), throughput):
                yield from self.narrow(throughput, half)

    def likeliest_first(self, spans: Iterable[Span], throughput: float) -> list[Span]:
        return sorted(spans, key=lambda span: self.question(span, throughput).strain)


def halves(span: Span) -> tuple[Span, Span]:
    """Cut at the widest gap near the middle."""
    third = len(span) // 3
    middle = max(range(max(1, third), len(span) - third), key=lambda n: span[n] / span[n - 1])
    return span[:middle], span[middle:]
