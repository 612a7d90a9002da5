"""The relative error that the model allows in comparing volumes, load counts and throughputs."""

TOLERANCE = 1e-9


def at_most(a: float, b: float) -> bool:
    return a <= b * (1 + TOLERANCE)
