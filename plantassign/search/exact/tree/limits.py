"""The limits on memory and work of the branch and bound. The compiled kernel is given the same ones."""

# The counted sets grow from the commonest pools of units, to twice this many.
MAX_POOLS = 80
# Long chains of short tasks have exponentially many completions. Past this many, neighbours are merged,
# which weakens the bound but keeps it valid.
MAX_COMPLETIONS = 32
# Wide blocks make so many completions that even comparing them all would take too long.
TOO_MANY_TO_COMPARE = 40

# Nodes that a search keeps before it drops what it can: about 100 MB.
MAX_STORED = 150_000
MAX_REMEMBERED_PICKS = 50_000
# More picks than this from one pool are made one at a time, and never listed.
MANY_PICKS = 5_000

# A family of subsets takes 2 ** this many bits. The kernel's `families.hpp` allows no more.
MAX_CORE = 14
# The sweep lists every pick, which a wide block in a large plant has too many of.
MAX_SWEPT_PICKS = 2_000
VISITS_BEFORE_SWEEP = 16  # for each step that a design could have

POLL_EVERY = 64  # visits
SWEEPING_A_NODE = 1.0  # counts as so many visits
MAKING_A_NODE = 0.25  # counts as this much of a visit
# A design that repeats more units than this would take many more runs to mend, so all then become exclusive.
FEW_REPEATS = 6

# The search for cheap units weighs its estimate of the rest above the price so far, which finds a design much sooner.
ESTIMATE_PERCENT = 120
# A step of several new units picks them from so many of the cheapest.
CHEAPEST_UNITS = 12
