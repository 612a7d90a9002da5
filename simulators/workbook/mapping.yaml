# Illustrative: the figures are invented.
#
# A thick cake spins dry more slowly, and a deep bed dries more slowly. It needs LibreOffice Calc.
#
#   plantassign assign recipes/aspirin.yaml plants/production.yaml --simulator simulators/workbook/mapping.yaml
format_version: 1
adapter: workbook
model: isolation.xlsx  # written by make_workbook.py

calculations:
  - operations: [centrifuge]
    inputs:  # the cell: our quantity
      Centrifuge!B3: {quantity: unit_volume, in: L}
      Centrifuge!B4: {quantity: volume, in: L}
      Centrifuge!B5: {quantity: hours, in: min}
    duration: {name: Centrifuge!B8, in: min}

  # Defined names stay right when rows are inserted.
  - operations: [dry]
    inputs:
      dryer: unit_volume
      solids: volume
      dry_recipe: hours
    duration: dry_time
    infeasible: objection
