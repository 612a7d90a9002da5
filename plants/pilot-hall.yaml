# Illustrative: the figures are invented.
#
# A pilot plant with one filter and two dryers. It suits recipes/intermediate.yaml.
# `turnaround` is the cleaning between two batches, and `rinse` that between two stays of one batch.
name: Pilot hall

units:
  - {id: R-1, class: reactor, volume: 630 L, min_volume: 60 L, lining: enamel,
     t_min: -20 °C, t_max: 160 °C, floor: 2, turnaround: 1 h, rinse: 30 min}
  - {id: R-2, class: reactor, volume: 630 L, min_volume: 60 L, lining: stainless,
     t_min: -20 °C, t_max: 160 °C, floor: 2, turnaround: 1 h, rinse: 30 min}
  - {id: R-3, class: reactor, volume: 1000 L, min_volume: 150 L, lining: stainless,
     t_min: 10 °C, t_max: 160 °C, floor: 2, turnaround: 1 h, rinse: 30 min}
  - {id: F-1, class: filter, volume: 125 L, lining: hastelloy,
     t_min: -20 °C, t_max: 100 °C, floor: 1, turnaround: 1 h, rinse: 30 min}
  - {id: D-1, class: dryer, volume: 160 L, lining: stainless,
     t_min: 20 °C, t_max: 120 °C, floor: 0, turnaround: 2 h}
  - {id: D-2, class: dryer, volume: 160 L, lining: stainless,
     t_min: 20 °C, t_max: 120 °C, floor: 0, turnaround: 2 h}

# Material goes into and out of a store in drums, which need no pipe.
connections:
  R-1: [R-2, R-3, F-1]
  R-2: [R-1, R-3, F-1]
  R-3: [F-1]
  F-1: [D-1, D-2]
