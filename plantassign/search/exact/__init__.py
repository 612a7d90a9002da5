"""The exact method for the shortcut model.

It turns "which design is best?" into a series of yes-or-no queries: is there a design that makes at least
this throughput, at a batch size in this range, for at most this cost in units and floors? Read in this order:

- `query`: the query, and the interface of a solver that answers it.
- `sizes`: the batch sizes that can be best, each with an upper bound on its throughput.
- `proof`: which queries to ask. A "yes" raises the incumbent and a "no" lowers bounds, until they meet.
- `tree/`: a branch-and-bound solver. It is the faster, but only for designs in which no batch returns to a unit.
- `sat/`: a SAT solver that learns the rules of timing as cuts. It takes every problem that is not huge.
- `negotiation/`: a heuristic that gives the proof a good incumbent on a long recipe.
- `solvers`: the choice between the two.
- `verify`: the comparison of a solver's figures with the evaluator's, for every design that it returns.
"""
