"""Plans several recipes at once: each one's plant, design, batches and start. `docs/planning.md` has the rules.

Read in this order:

- `problem`: the portfolio in numbers, and what is wrong with it.
- `variants`: one way to run a campaign, and the hours for which it has each unit.
- `schedule`: a variant and a start for every recipe, and which of two schedules is better.
- `serial`: the plan of one recipe at a time.
- `local/`: a large-neighbourhood search, which the design searches supply with variants.
- `exact/`: CP-SAT, on parts of a schedule and, in a small problem, on every variant.
- `bound`: a finish that no plan can beat.
- `planner`: runs all of these in turns.
- `result`, `describe`, `explain`: what the user gets.
"""
