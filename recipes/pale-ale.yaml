# Illustrative: the figures are invented.
#
# A week in a fermenter for each few hours in the brewhouse, so the fermenters take batches in turn.
# It suits plants/brewery.yaml. A litre of beer counts as a kilogram.
name: Pale ale
batch_size: 2000 kg
transfer_rate: 4 m3/h
reuse: true  # the wort may come back to the vessel in which it was mashed
max_staggered: 6
max_parallel: 1
max_series: 1

operations:
  mash: {runs_in: [brew_kettle]}
  lauter: {runs_in: [lauter_tun]}
  boil: {runs_in: [brew_kettle]}
  ferment: {runs_in: [fermenter]}
  condition: {runs_in: [bright_tank]}

tasks:
  - {id: mash, operation: mash, volume: 1600 L, duration: 2 h}
  - {id: lauter, operation: lauter, volume: 2400 L, duration: 2 h}
  - {id: boil, operation: boil, volume: 2400 L, volume_out: 2200 L, duration: 90 min}
  - {id: ferment, operation: ferment, volume: 2200 L, volume_out: 2050 L, duration: 168 h}
  - {id: condition, operation: condition, volume: 2050 L, duration: 48 h}
