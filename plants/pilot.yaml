# Illustrative: the figures are invented.
#
# A pilot plant that is hosed up afresh for each campaign. It has no `connections`, so every unit
# reaches every other.
name: Pilot plant

units:
  - {id: T-21, class: tank, volume: 400 L, min_volume: 30 L, lining: stainless,
     t_min: 10 °C, t_max: 80 °C, p_min: 1 bar, p_max: 0.5 barg, floor: 2, turnaround: 20 min}
  - {id: R-22, class: reactor, volume: 250 L, min_volume: 25 L, lining: enamel,
     t_min: -25 °C, t_max: 180 °C, p_min: 10 mbar, p_max: 6 barg, floor: 2, turnaround: 45 min}
  - {id: E-22, class: condenser, attached_to: R-22}
  - {id: R-23, class: reactor, volume: 400 L, min_volume: 40 L, lining: enamel,
     t_min: -25 °C, t_max: 180 °C, p_min: 10 mbar, p_max: 6 barg, floor: 2, turnaround: 45 min}
  - {id: E-23, class: condenser, attached_to: R-23}
  - {id: A-24, class: autoclave, volume: 250 L, min_volume: 75 L, lining: hastelloy,
     t_min: 10 °C, t_max: 200 °C, p_min: 50 mbar, p_max: 60 barg, floor: 2, turnaround: 1 h}
  - {id: H-24, class: hydrogen_supply, attached_to: A-24}
  - {id: F-24, class: catalyst_filter, attached_to: A-24}

  - {id: K-11, class: crystallizer, volume: 630 L, min_volume: 70 L, lining: enamel,
     t_min: -25 °C, t_max: 120 °C, p_min: 50 mbar, p_max: 3 barg, floor: 1, turnaround: 45 min}
  - {id: R-12, class: reactor, volume: 630 L, min_volume: 60 L, lining: stainless,
     t_min: -25 °C, t_max: 200 °C, p_min: 10 mbar, p_max: 6 barg, floor: 1, turnaround: 45 min}
  - {id: E-12, class: condenser, attached_to: R-12}

  # A centrifuge's volume is the cake of one load.
  - {id: C-01, class: centrifuge, volume: 50 L, lining: hastelloy, floor: 0, turnaround: 30 min}
  - {id: D-02, class: dryer, volume: 250 L, min_volume: 40 L, lining: stainless,
     t_min: 20 °C, t_max: 120 °C, p_min: 5 mbar, p_max: 0.5 barg, floor: 0, turnaround: 1 h}
