# Invented figures. Operators, utilities, attendance and random durations.
format_version: 1
batch_size: 500 kg
replications: 4
tasks:
  - {id: charge, operation: charge, volume: 3, duration: 1, operators: 2, transfer_after: false}
  - {id: react, operation: react, volume: 3, duration: 6, attended: yes, uses: {Chilled Brine: 40}, spread: 10%}
  - {id: hold, operation: hold, volume: 3, duration: 4, operators: 0.25, spread: 0.2}
