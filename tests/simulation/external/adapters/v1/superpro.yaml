# Illustrative. A sample of format version 1: never edit it.
format_version: 1
adapter: superpro
model: aspirin.spf
program: Designer.tlb
calculations:
  - tasks: [acetylate]
    constants: {equipment/R-101/isDesignMode_VID: false}
    inputs:
      flowsheet/scaleUpFactor_VID: scale
      equipment/R-101/size_VID: unit_volume
      equipment/R-101/noUnits_VID: parallel_units
      operation/P-1/REACT-1/processTime_VID: hours
    duration: flowsheet/30208
