"""Time in whole microseconds, so that ties are exact and a pattern that repeats does so to the last digit."""

HOUR = 3_600_000_000
DAY = 24 * HOUR
WEEK = 7 * DAY


def ticks(hours: float) -> int:
    # Work that rounded to nothing would let batches pass for ever without the clock moving.
    return max(1, round(hours * HOUR)) if hours else 0
