# Illustrative: the figures are invented.
#
# A two-vessel brewhouse, six fermenters and two bright beer tanks. It suits recipes/pale-ale.yaml.
name: Brewery

units:
  - {id: Kettle, class: brew_kettle, volume: 2500 L, min_volume: 800 L, floor: 1, turnaround: 1 h, rinse: 20 min}
  - {id: Lauter, class: lauter_tun, volume: 2800 L, floor: 1, turnaround: 1 h}
  - {id: FV-1, class: fermenter, volume: 2400 L, min_volume: 1000 L, turnaround: 4 h}
  - {id: FV-2, class: fermenter, volume: 2400 L, min_volume: 1000 L, turnaround: 4 h}
  - {id: FV-3, class: fermenter, volume: 2400 L, min_volume: 1000 L, turnaround: 4 h}
  - {id: FV-4, class: fermenter, volume: 2400 L, min_volume: 1000 L, turnaround: 4 h}
  - {id: FV-5, class: fermenter, volume: 2400 L, min_volume: 1000 L, turnaround: 4 h}
  - {id: FV-6, class: fermenter, volume: 2400 L, min_volume: 1000 L, turnaround: 4 h}
  - {id: BT-1, class: bright_tank, volume: 2400 L, turnaround: 3 h}
  - {id: BT-2, class: bright_tank, volume: 2400 L, turnaround: 3 h}

connections:
  Kettle: [Lauter, FV-1, FV-2, FV-3, FV-4, FV-5, FV-6]
  Lauter: [Kettle]
  FV-1: [BT-1, BT-2]
  FV-2: [BT-1, BT-2]
  FV-3: [BT-1, BT-2]
  FV-4: [BT-1, BT-2]
  FV-5: [BT-1, BT-2]
  FV-6: [BT-1, BT-2]
