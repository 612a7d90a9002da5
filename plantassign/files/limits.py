"""Limits on input, far above real use, so that a wrong or runaway file is refused quickly."""

MAX_BYTES = 10 * 2**20
MAX_DEPTH = 40
MAX_VALUES = 500_000  # keys, values, lists and mappings, with each alias counted as what it stands for
MAX_COLLECTIONS = 100_000  # lists and mappings, which cost more than plain values
MAX_FAULTS = 50
