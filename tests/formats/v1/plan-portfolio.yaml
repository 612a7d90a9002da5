# Every key of `plan` in format 1. The figures are invented.
format_version: 1
name: Three products
start_date: 2027-03-01 06:00
recipes:
  - {name: A, file: ../../plan-cases/dunn/A.yaml}
  - {name: B, file: ../../plan-cases/dunn/B.yaml, demand: 2, needs: {A: 1.25}, due: 1 d}
  - {name: C, file: ../../plan-cases/dunn/C.yaml, demand: 1 kg, release: 90 min}
plants:
  - name: Shop
    file: ../../plan-cases/dunn/plant.yaml
    hours: 1 week
    changeover: 1
    changeovers: {A: {B: 2 h}, C: {A: never}}
    outages: [{units: [Reactor], from: 0, to: 3}, {from: 2 d, to: 3 d}]
