"""Sets of units as the bits of an integer: searches test and combine millions of them."""

from collections.abc import Iterable
from functools import lru_cache


@lru_cache(maxsize=1 << 16)
def members(mask: int) -> tuple[int, ...]:
    """The positions of the set bits, in rising order."""
    found = []
    while mask:
        lowest = mask & -mask
        found.append(lowest.bit_length() - 1)
        mask ^= lowest
    return tuple(found)


def mask_of(positions: Iterable[int]) -> int:
    mask = 0
    for position in positions:
        mask |= 1 << position
    return mask


def union(masks: Iterable[int]) -> int:
    joined = 0
    for mask in masks:
        joined |= mask
    return joined
