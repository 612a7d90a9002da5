"""CP-SAT counts time in whole ticks."""

import math
from collections.abc import Iterable
from fractions import Fraction

# With larger values, OR-Tools 9.15 has been seen to give false proofs.
MAX_TICKS = 2_000_000
# Hours that miss a tick by less than this share of the horizon do so only through floating-point error.
_NOISE = 1e-12


class Grid:
    """The coarsest grid on which all of these hours lie, or else a fine one on which most of them do."""

    def __init__(self, horizon_h: float, hours: Iterable[float]) -> None:
        self._noise_h = _NOISE * horizon_h
        finest, per_hour, is_exact = MAX_TICKS / max(horizon_h, 1e-9), 1, True
        for value in hours:
            if abs(value) <= horizon_h and abs(value - round(value * per_hour) / per_hour) > self._noise_h:
                fraction = Fraction(value).limit_denominator(3600)
                finer = math.lcm(per_hour, fraction.denominator)
                if finer <= finest and abs(value - fraction) <= self._noise_h:
                    per_hour = finer
                else:
                    is_exact = False
        self.per_hour = finest if finest < 1 else per_hour if is_exact else finest // per_hour * per_hour
        self.top = math.ceil(horizon_h * self.per_hour)

    def down(self, hours: float, horizons: int = 1) -> int:
        """Hours beyond so many horizons all count as one tick more."""
        return math.floor(min((hours + self._noise_h) * self.per_hour, horizons * self.top + 1))

    def up(self, hours: float) -> int:
        return -self.down(-hours)
