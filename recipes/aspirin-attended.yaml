# Illustrative: the figures are invented. This is no manufacturing instruction.
#
# aspirin.yaml with the people and the chilled brine that its tasks need, and times that vary. Only the
# SimPy simulator sees these:
#
#   plantassign evaluate recipes/aspirin-attended.yaml plants/two-shifts.yaml recipes/aspirin-design.yaml --simulator simpy
name: Aspirin, attended
batch_size: 1000 kg
transfer_rate: 10 m3/h
replications: 6  # runs with different random durations

tasks:
  # A task with `operators` runs only during the plant's shifts. Needs are for each unit that runs the task.
  - {id: charge, operation: charge, volume: 1500 L, duration: 1 h, operators: 2, transfer_after: false}
  - {id: slurry, operation: mix, volume: 1500 L, duration: 45 min, temperature: 40 °C}

  # `attended` keeps a task within the shifts without tying up an operator.
  - {id: dose, operation: charge, volume: 2200 L, duration: 45 min, operators: 1, transfer_after: false}
  - {id: acetylate, operation: react, volume: 2200 L, duration: 5 h, temperature: [40 °C, 90 °C],
     attended: true, spread: 10%}

  - {id: quench, operation: charge, volume: 3700 L, duration: 45 min, operators: 1, transfer_after: false}
  - {id: crystallize, operation: crystallize, volume: 3700 L, duration: 10 h, temperature: [5 °C, 60 °C],
     uses: {brine: 60}, spread: 15%}

  - {id: centrifuge, operation: centrifuge, volume: 1500 L, duration: 30 min, operators: 1,
     transfer_after: false}
  - {id: wash, operation: wash, volume: 1500 L, duration: 15 min, operators: 1}

  - {id: dry, operation: dry, volume: 1500 L, volume_out: 1400 L, duration: 6 h, temperature: 50 °C,
     pressure: 50 mbar, spread: 20%, transfer_after: false}
  - {id: pack, operation: discharge, volume: 1400 L, duration: 45 min, operators: 2}
