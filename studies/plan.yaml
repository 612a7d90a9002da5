# Illustrative: demands, dates and cleaning times are invented. plantassign plan studies/plan.yaml
# A synthesis in three stages and two other products share one building. Times count from the start date.
name: Spring campaigns
start_date: 2027-03-01 06:00
recipes:
  # The intermediates need no demand: as much is made as the next stage takes.
  - {name: Nitrophenol, file: ../recipes/paracetamol-1.yaml}
  - {name: Aminophenol, file: ../recipes/paracetamol-2.yaml, needs: {Nitrophenol: 1.4}}
  - {name: Paracetamol, file: ../recipes/paracetamol-3.yaml, demand: 20 t, needs: {Aminophenol: 0.8}, due: 8 weeks}
  - {name: Aspirin, file: ../recipes/aspirin.yaml, demand: 45 t, due: 4 weeks}
  - {name: Benzocaine, file: ../recipes/benzocaine.yaml, demand: 12 t, release: 2 weeks}
plants:
  - name: Production
    file: ../plants/production.yaml
    changeover: 24 h
    changeovers:  # from the first product to the second, in the same unit
      Nitrophenol: {Aminophenol: 8 h, Aspirin: never, Benzocaine: 48 h, Paracetamol: 48 h}
      Aminophenol: {Paracetamol: 8 h}
    outages:
      - {units: [C-101], from: 30 d, to: 33 d}
