# Format version 1. Every later release must read this file as it stands.
format_version: 1
name: Gebäude 7
x-enamel: &enamel {class: reactor, lining: enamel, t_min: -20, t_max: 180 °C, p_min: 20 mbar, p_max: 6}
units:
  - {<<: *enamel, id: R1, volume: 6300 L, min_volume: 0.6, floor: 3, turnaround: 30 min}
  - {<<: *enamel, id: R2, volume: 8 m³, floor: 2}
  - {id: G1, class: gas_inlet, attached_to: R1}
  - {id: T1, class: tank, volume: 2.5, floor: 3}
  - {id: T2, class: tank, volume: 8}
  - {id: F1, class: filter, volume: 1.6, floor: 1}
  - {id: D1, class: dryer, volume: 2.5}
connections:
  R1: [R2]
  T1: [R2]
  R2: [F1]
  F1: [D1, T2]
