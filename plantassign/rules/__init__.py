"""The rules of `docs/model.md`, each written once.

`modes` says how a block's units work together, `fit` which batch sizes they take, `pipes` what a transfer
needs, and `durations` how long things last. `flowsheet` checks a whole design against all of them.
`network` orders a batch's activities, `timetable` finds the shortest cycle, and `objective` ranks the designs.
"""
