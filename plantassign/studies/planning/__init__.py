"""Plans several recipes at once: each one's plant, design, batches and start. `docs/planning.md` has the rules.

Read in this order:

- `problem`: the portfolio in numbers, and what is wrong with it.
- `variants`: one way to run a campaign, and the hours for which it has each unit.
- `schedule`: a variant and a start for every recipe, and which of two schedules is better.
- `designs`: the design searches of one recipe in one plant.
- `pool`, `insertion`, `improve`: a large-neighbourhood search that takes campaigns out and puts them back.
- `cpsat`, `retime`: a CP-SAT model on a grid of ticks, and exact times for the sequences that it chooses.
- `resequence`: CP-SAT on a part of a schedule.
- `enumeration`, `proof`: every variant of a small problem, and the proof that no schedule of them is better.
- `bound`: a finish that no plan can beat.
- `planner`: runs all of these in turns.
- `result`, `describe`, `explain`: what the user gets.
"""
