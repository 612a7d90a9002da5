"""Random durations, and the confidence interval of their outcome."""

import math
from collections.abc import Iterable, Sequence
from hashlib import blake2b
from statistics import NormalDist, fmean, stdev

from plantassign.model.task import Task

_NORMAL = NormalDist()
# Student's t at 97.5% for 1 to 5 degrees of freedom, where the series below is too rough.
_FIRST_T = (12.7062, 4.3027, 3.1824, 2.7764, 2.5706)


def factors(tasks: Iterable[Task], seed: int, replication: int, batch: int) -> dict[str, float]:
    """Each task's drawn time over its written one: lognormal, with mean 1 and deviation `spread`.

    A draw is a hash of its key, not the next of a stream, so every design meets the same luck.
    """
    drawn = {}
    for task in tasks:
        if task.spread:
            digest = blake2b(f"{seed} {replication} {batch} {task.id}".encode(), digest_size=6).digest()
            normal = _NORMAL.inv_cdf((int.from_bytes(digest) + 0.5) / 2**48)
            variance = math.log1p(task.spread**2)
            drawn[task.id] = math.exp(normal * math.sqrt(variance) - variance / 2)
    return drawn


def interval(samples: Sequence[float]) -> tuple[float, float]:
    """The 95% confidence interval of the mean of independent times."""
    mean, half = fmean(samples), student_t(len(samples) - 1) * stdev(samples) / math.sqrt(len(samples))
    return max(0.0, mean - half), mean + half


def student_t(freedom: int) -> float:
    """The 97.5% quantile, by the Cornish-Fisher series."""
    if freedom <= len(_FIRST_T):
        return _FIRST_T[freedom - 1]
    z = _NORMAL.inv_cdf(0.975)
    terms = (
        z,
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    )
    return math.fsum(term / freedom**power for power, term in enumerate(terms))
