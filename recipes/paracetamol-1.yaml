# Illustrative: the figures are invented. This is no manufacturing instruction.
#
# Stage 1 of 3 (see studies/plan.yaml): 4-nitrochlorobenzene is hydrolysed with caustic soda, and the
# phenol is set free with acid. The wet cake goes into drums, so no dryer is needed.
name: 4-Nitrophenol
batch_size: 400 kg

tasks:
  - {id: charge, operation: charge, volume: 2200 L, duration: 1 h, transfer_after: false}
  - {id: hydrolyse, operation: react, volume: 2200 L, duration: 10 h, temperature: [60 °C, 160 °C],
     pressure: [1 bar, 5 barg], lining: [stainless, hastelloy]}

  - {id: acidify, operation: charge, volume: 2700 L, duration: 90 min, temperature: 60 °C, transfer_after: false}
  - {id: crystallize, operation: crystallize, volume: 2700 L, duration: 4 h, temperature: [10 °C, 60 °C]}

  - {id: centrifuge, operation: centrifuge, volume: 650 L, duration: 35 min, transfer_after: false}
  - {id: wash, operation: wash, volume: 650 L, duration: 15 min}

  - {id: drums, operation: store, volume: 650 L, duration: 8 h}  # until the assay is back
