"""Time in whole numbers, so that ties are exact and a pattern that repeats does so to the last digit."""

# Every duration is a whole number of nanoseconds. That leaves the last digits of a time free to carry a tag.
NANOSECOND = 1_000_000
HOUR = 3_600_000_000_000 * NANOSECOND
DAY = 24 * HOUR
WEEK = 7 * DAY


def ticks(hours: float) -> int:
    # Work that rounded to nothing would let batches pass for ever without the clock moving.
    return max(1, round(hours * (HOUR // NANOSECOND))) * NANOSECOND if hours else 0


def scaled(length: int, factor: float) -> int:
    return round(length // NANOSECOND * factor) * NANOSECOND
