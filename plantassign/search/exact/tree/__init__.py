"""Branch and bound for designs in which each unit has one stay and the lines form a tree.

Nothing waits in such a design, so its cycle is the longest time for which a unit is held. A query's batch size
and throughput fix the cycle, and so a limit for each unit. The search walks along the lines, gives each step its
units, and adds up the hours of each unit that it carries on to the next step. In the order in which they are built:

- `times`: each step's hours, compiled from the rules.
- `options`: for one query, every step that a design could have, and which may follow which.
- `counting`: counts of the units needed from each set that could run short.
- `bounds`: from the far end of each line, a lower bound on those counts for the rest of the design.
- `states`: a step with the hours that its units have been held. All timing happens here.
- `nodes`: a state with real units in it. Pipes are checked here.
- `picks`: the ways to choose a step's new units.
- `search`: the depth-first search over the nodes, which learns a nogood from every dead end.
- `subsets`: for a query that proves hard, a stronger bound, which knows the pipes.
- `interpreted`: puts these together as an `engine`.
- `solver`: runs the search from both ends of the recipe, steered by `scarcity`.

`scope` says which problems all this holds for, `layouts` turns what was found into a design, and `replay` times
a given design by the same arithmetic, for `verify`. `prices` is a second search over the same nodes, which serves
`negotiation`. `limits` has the constants.

`kernel/` is the engine again in C++, some ten times faster, and `compiled` loads it. Read the Python: the C++ follows
it file by file.
"""
