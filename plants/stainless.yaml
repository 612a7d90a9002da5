# Illustrative: the figures are invented.
#
# A small line, all in stainless steel. It can make aspirin. It cannot make benzocaine, which needs
# enamel, or 4-aminobenzoic acid, which needs an autoclave and linings that stand hydrochloric acid.
name: Stainless steel line

units:
  - {id: R-31, class: reactor, volume: 1600 L, min_volume: 160 L, lining: stainless,
     t_min: -10 °C, t_max: 150 °C, p_min: 30 mbar, p_max: 3 barg, floor: 3, turnaround: 45 min}
  - {id: E-31, class: condenser, attached_to: R-31}
  - {id: R-32, class: reactor, volume: 2500 L, min_volume: 250 L, lining: stainless,
     t_min: -10 °C, t_max: 150 °C, p_min: 30 mbar, p_max: 3 barg, floor: 3, turnaround: 45 min}
  - {id: K-21, class: crystallizer, volume: 2500 L, min_volume: 300 L, lining: stainless,
     t_min: -10 °C, t_max: 100 °C, p_min: 1 bar, p_max: 0.5 barg, floor: 2, turnaround: 1 h}
  - {id: C-11, class: centrifuge, volume: 200 L, lining: stainless, floor: 1, turnaround: 30 min}
  - {id: D-01, class: dryer, volume: 1000 L, min_volume: 200 L, lining: stainless,
     t_min: 20 °C, t_max: 100 °C, p_min: 20 mbar, p_max: 0.5 barg, floor: 0, turnaround: 1 h}

# One-way pipes. A unit that is not listed on the left, such as the dryer, has no outlet pipe.
connections:
  R-31: [R-32, K-21]
  R-32: [K-21]
  K-21: [C-11]
  C-11: [D-01]
