# Illustrative. A sample of format version 1: never edit it.
format_version: 1
adapter: workbook
model: isolation.xlsx
calculations:
  - tasks: [dry]
    constants: {trial_depth: 0.25}
    inputs: {dryer: unit_volume, Dryer!B4: volume, dry_recipe: {quantity: hours, in: h}}
    duration: dry_time
    infeasible: objection
