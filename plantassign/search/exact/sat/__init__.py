"""A solver for any design, returns and rejoining lines included, by logic-based Benders decomposition.

A SAT solver chooses the batch size, the arrangements and the units. It is told every rule but those of timing.
Each design that it proposes is then timed. If a loop of the timing rules makes it too slow, a clause called a *cut*
forbids that loop, in this design and in as many others as can be shown to share it. This repeats until a design is
fast enough, or none is left. No time is ever rounded, and one formula with its cuts serves all batch sizes.

- `formula`: clauses, counting, and the call to the SAT solver.
- `choices`: the variables of a design, and the rules on single blocks and on sharing units.
- `transfers`: the rules on pipes, and the floors that they climb.
- `timing`: finds the loops that make a proposed design too slow.
- `cuts`: turns a loop into a clause.
- `solver`: the loop of proposing and cutting.
"""
