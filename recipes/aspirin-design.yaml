# Illustrative: aspirin.yaml in plants/production.yaml as one might lay it out by hand, with one large
# unit for each block. Score it, and compare it with what `plantassign assign` finds:
#
#   plantassign evaluate recipes/aspirin.yaml plants/production.yaml recipes/aspirin-design.yaml
#
# One row for each block. `mode` is single, parallel or series; units in series are listed in order.
design:
  - {tasks: [charge, slurry], mode: single, units: [T-401]}
  - {tasks: [dose, acetylate], mode: single, units: [R-301]}
  - {tasks: [quench, crystallize], mode: single, units: [K-202]}
  - {tasks: [centrifuge, wash], mode: single, units: [C-101]}
  - {tasks: [dry, pack], mode: single, units: [D-001]}
