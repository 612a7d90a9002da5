"""Limits on input, far above real use, so that a wrong or runaway file is refused quickly."""

MAX_BYTES = 10 * 2**20
MAX_DEPTH = 40
MAX_VALUES = 500_000  # keys, values, lists and mappings, with each alias counted as what it stands for
MAX_COLLECTIONS = 100_000  # lists and mappings, which cost more than plain values
MAX_FAULTS = 50

MAX_ROWS = 200_000  # filled rows of a sheet; a list of pipes is the longest table
MAX_COLUMNS = 16_384  # as in Excel
MAX_CELLS = 1_000_000  # filled cells of a file
MAX_SHEETS = 200
MAX_UNPACKED = 64 * 2**20
MAX_TAGS = 5_000_000  # XML tags of a workbook, which also cost time where they hold nothing
MAX_PIPES = 500_000  # with manifolds expanded
