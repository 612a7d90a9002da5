# Illustrative: the names are invented, and no flowsheet comes with this file.
# This adapter has been tested against a stand-in only. It has not met the real SuperPro Designer.
#
# Draw the flowsheet for the recipe's batch_size, with one unit for each procedure, and put in your own names.
# Values are in SI unless `in` says otherwise.
format_version: 1
adapter: superpro
model: aspirin.spf
program: C:\Program Files (x86)\Intelligen\SuperPro Designer\v14\Designer.tlb

calculations:
  - tasks: [acetylate]
    constants:
      equipment/R-101/isDesignMode_VID: false  # the size is given, not worked out
    inputs:  # SuperPro's variable: our quantity
      flowsheet/scaleUpFactor_VID: scale
      # Ours is the working volume. SuperPro's is the whole vessel, which by default it fills to 90%.
      equipment/R-101/size_VID: {quantity: unit_volume, divided_by: 0.9}
      operation/P-1/REACT-1/processTime_VID: hours
    duration: procedure/P-1/cycleTime_VID  # P-1 heats and reacts; plantassign adds the transfers

  - tasks: [dry]
    constants:
      equipment/DR-101/isDesignMode_VID: false
    inputs:
      flowsheet/scaleUpFactor_VID: scale
      equipment/DR-101/size_VID: {quantity: unit_volume, divided_by: 0.9}  # if it is sized by volume
    duration: operation/P-4/DRY-1/processTime_VID
