"""The use of CP-SAT. OR-Tools is slow to load, so `jobs` imports the modules that need it only once there is a plan.

- `grid`, `cpsat`, `unit_order`: the model, in whole ticks.
- `retime`: exact times for what the model chooses.
- `resequence`: the model of a part of a schedule.
- `enumeration`, `nogoods`, `proof`: every variant of a small problem, and the proof that no plan of them is better.
- `clashes`: the proof that changeovers forbid every order.
- `solving`, `jobs`: how CP-SAT is run, and which of these it works on in each round.
"""
