# Illustrative: demands, hours and costs are invented. plantassign allocate studies/portfolio.yaml
# Paths start from this file's folder.
name: Next quarter
recipes:
  - {file: ../../../recipes/aspirin.yaml, demand: 180 t, split: true}
  - {file: ../../../recipes/benzocaine.yaml, demand: 40 t}
  - {file: ../../../recipes/aminobenzoic-acid.yaml, demand: 5 t}
plants:
  - {file: ../../../plants/production.yaml, hours: 1400, changeover: 48 h, hourly_cost: 900}
  - {file: ../../../plants/stainless.yaml, hours: 1800, changeover: 24 h, hourly_cost: 400}
  - {file: ../../../plants/pilot.yaml, hours: 1500, changeover: 16 h, hourly_cost: 250}
