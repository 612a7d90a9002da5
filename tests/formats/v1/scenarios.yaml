# Illustrative. plantassign what-if recipes/aspirin.yaml plants/production.yaml studies/scenarios.yaml
scenarios:
  - {name: R-201 in maintenance, remove_units: [R-201]}
  - {name: Both dryers down, remove_units: [D-001, D-002]}
  - {name: Vacuum upgrade, set_tasks: {dry: {duration: 4.5 h}}}
  - {name: Everything 10% slower, scale_durations: {all: 1.1}}
  - name: Larger crystallizers
    set_units: {R-201: {volume: 8000 L}, K-202: {volume: 8000 L}}
  - name: Crystallization time
    sweep: {task: crystallize, field: duration, from: 6 h, to: 18 h, steps: 7}
