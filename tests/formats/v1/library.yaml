# Format version 1. Every later release must read this file as it stands.
format_version: 1
operations:
  hydrogenate: {runs_in: [reactor], needs: [gas_inlet], scaling: constant, series: false}
  dry: {scaling: linear}
