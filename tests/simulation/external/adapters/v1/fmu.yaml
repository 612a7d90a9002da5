# Illustrative. A sample of format version 1: never edit it.
format_version: 1
adapter: fmu
model: JacketedVessel.fmu
stop_time: 10 h
step: 30 s
calculations:
  - operations: [react]
    constants: {heat_transfer: 200}
    inputs:
      vessel_volume: unit_volume
      liquid_volume: volume
      start_temperature: {quantity: temperature_low, in: K, otherwise: 293.15}
      end_temperature: {quantity: temperature_high, in: K}
      jacket_temperature: {quantity: unit_t_max, in: K}
    until: reached
    duration: {name: task_time, in: s}
