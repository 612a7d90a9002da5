# Illustrative: the figures are invented.
#
# Adds to the recipe's hours the time that the jacket takes to cross the task's temperature range.
#
#   pythonfmu build -f simulators/fmu/jacketed_vessel.py -d simulators/fmu
#   plantassign assign recipes/aspirin.yaml plants/production.yaml --simulator simulators/fmu/mapping.yaml
format_version: 1
adapter: fmu
model: JacketedVessel.fmu  # made by the first command above
stop_time: 24 h
step: 30 s

calculations:
  - operations: [heat, react]
    inputs:  # the FMU's variable: our quantity
      vessel_volume: unit_volume
      liquid_volume: volume
      start_temperature: {quantity: temperature_low, in: K}
      end_temperature: {quantity: temperature_high, in: K}
      jacket_temperature: {quantity: unit_t_max, in: K, otherwise: 423.15}
      hold_time: {quantity: hours, in: s}
      share: part
    until: reached
    duration: {name: task_time, in: s}

  - operations: [cool, crystallize]
    constants:
      heat_transfer: 150  # a crust on the wall
    inputs:
      vessel_volume: unit_volume
      liquid_volume: volume
      start_temperature: {quantity: temperature_high, in: K}
      end_temperature: {quantity: temperature_low, in: K}
      jacket_temperature: {quantity: unit_t_min, in: K, otherwise: 253.15}
      hold_time: {quantity: hours, in: s}
      share: part
    until: reached
    duration: {name: task_time, in: s}
