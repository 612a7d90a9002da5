# Format version 1. Every later release must read this file as it stands.
format_version: 1
name: Ester à façon
batch_size: 0.5 t
transfer_rate: 200 L/min
max_parallel: 3
max_series: 2
operations:
  hydrogenate: {series: true}
tasks:
  - {id: charge, operation: charge, volume: 3800 L, duration: 36 min, transfer_after: false}
  - id: reduce
    operation: hydrogenate
    volume: 4 m³
    volume_out: 3.5
    duration: 2:30
    temperature: [20 °C, 130 °C]
    pressure: 4 barg
    lining: [enamel, hastelloy]
    parallel: false
  - {id: brine, operation: mix, volume: 1, duration: 1, scaling: linear, series: false, after: []}
  - {id: crystallize, operation: crystallize, volume: 5, duration: 4, after: [reduce, brine]}
  - {id: drop, operation: transfer, duration: 0.5}
  - {id: filter, operation: filter, volume: 1, duration: 2}
  - {id: dry, operation: dry, volume: 1, duration: 8}
  - {id: liquor, operation: hold, volume: 4, duration: 1, after: [filter]}
