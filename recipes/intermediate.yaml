# Illustrative: the figures are invented. This is no manufacturing instruction.
#
# An intermediate is made, filtered, recrystallized and filtered again. It suits plants/pilot-hall.yaml,
# which has one filter for both filtrations.
name: Intermediate
batch_size: 50 kg
transfer_rate: 2 m3/h
reuse: true  # a batch may come back to a unit
max_staggered: 2  # two units may take whole batches in turn
max_parallel: 1
max_series: 1

tasks:
  - {id: charge, operation: charge, volume: 250 L, duration: 1 h, transfer_after: false}
  - {id: react, operation: react, volume: 500 L, duration: 7 h, temperature: 70 °C, lining: [enamel]}

  # A filter's volume is that of the cake. The reactor that feeds it is held until the filtration ends.
  - {id: filter, operation: filter, volume: 90 L, duration: 2 h}

  # The wet cake lies in drums until it has been analysed.
  - {id: assay, operation: store, volume: 90 L, duration: 2 h}

  - {id: dissolve, operation: heat, volume: 380 L, duration: 1 h, temperature: 75 °C, transfer_after: false}
  - {id: crystallize, operation: crystallize, volume: 380 L, duration: 5 h, temperature: [0 °C, 75 °C]}

  - {id: isolate, operation: filter, volume: 80 L, duration: 90 min, transfer_after: false}
  - {id: wash, operation: wash, volume: 80 L, duration: 30 min}

  - {id: dry, operation: dry, volume: 80 L, duration: 24 h, temperature: 50 °C}
