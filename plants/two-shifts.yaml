# Illustrative: the figures are invented.
#
# Part of production.yaml, staffed on weekdays from 6:00 to 22:00. It suits recipes/aspirin-attended.yaml.
name: Two-shift line

operators: 2             # on duty in every shift
utilities: {brine: 100}  # kW here; any measure will do if the recipe uses the same
shifts:
  - {days: mon-fri, start: "6:00", end: "14:00"}
  - {days: mon-fri, start: "14:00", end: "22:00"}

units:
  - {id: T-401, class: tank, volume: 4000 L, min_volume: 300 L, floor: 4, turnaround: 30 min}
  - {id: R-301, class: reactor, volume: 4000 L, min_volume: 400 L, floor: 3, turnaround: 1 h}
  - {id: R-201, class: reactor, volume: 6300 L, min_volume: 600 L, floor: 2, turnaround: 1 h}
  - {id: K-202, class: crystallizer, volume: 6300 L, min_volume: 800 L, floor: 2, turnaround: 1 h}
  - {id: C-101, class: centrifuge, volume: 400 L, floor: 1, turnaround: 30 min}
  - {id: C-102, class: centrifuge, volume: 320 L, floor: 1, turnaround: 30 min}
  - {id: D-001, class: dryer, volume: 2500 L, min_volume: 500 L, floor: 0, turnaround: 1 h}
  - {id: D-002, class: dryer, volume: 1600 L, min_volume: 300 L, floor: 0, turnaround: 1 h}

connections:
  T-401: [R-301, R-201, K-202]
  R-301: [R-201, K-202]
  R-201: [K-202, C-101]
  K-202: [C-101, C-102]
  C-101: [D-001, D-002]
  C-102: [D-001, D-002]
