# Invented figures. A crew, a utility and shifts.
format_version: 1
operators: 2
utilities: {chilled_brine: 100}
shifts:
  - {days: mon-fri, start: 6:00, end: 14:30}
  - {days: [Wednesday, sat-mon], start: 22, end: 6}
  - {start: 12:00, end: 13:00}
units:
  - {id: R1, class: reactor, volume: 6.3}
  - {id: T1, class: tank, volume: 8}
