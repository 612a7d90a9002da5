# Illustrative: the prices are invented.
# plantassign what-if recipes/aspirin.yaml plants/production.yaml --catalogue studies/catalogue.yaml
pipe_price: 15000
units:
  # `like` copies a unit with its attachments and pipes. Other keys override the copy.
  - {id: C-103, like: C-101, volume: 630 L, price: 420000}
  - {id: D-003, like: D-001, price: 650000}
  - {id: R-304, class: reactor, volume: 6300 L, min_volume: 600 L, lining: enamel, floor: 3, turnaround: 1 h,
     attachments: [condenser], pipes_from: [T-401, T-402], pipes_to: [R-201, K-202, K-203], price: 900000}
