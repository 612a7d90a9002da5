# Illustrative: the figures and prices are invented. plantassign size plants/sizing/three-products.yaml
#
# Here a bare number is in L, L/h, kg or h. Lists have an entry for each product.
name: Three intermediates
horizon: 6000 h
products:
  - {id: ester, demand: 400 t, min_demand: 300 t, max_demand: 480 t, price: 9.0, cost_per_kg: 4.2}
  - {id: amide, demand: 250 t, min_demand: 150 t, max_demand: 320 t, price: 14.0, cost_per_kg: 7.5}
  - {id: salt, demand: 300 t, min_demand: 200 t, max_demand: 400 t, price: 6.5, cost_per_kg: 2.6}
stages:
  # One unit costs cost_factor * size ^ cost_exponent. size_factor is litres of vessel for a kg of product.
  - {id: reactor, kind: batch, cost_factor: 900, cost_exponent: 0.6, max_out_of_phase: 3,
     sizes: [1600, 2500, 4000, 6300, 8000, 10000],
     size_factor: [4.5, 6.0, 3.2], time: [5, 7, 2.5], time_factor: [0.15, 0.2, 0.1], time_exponent: [0.4, 0.4, 0.4],
     cost_per_batch: 180}
  - {id: transfer pump, kind: semicontinuous, cost_factor: 600, cost_exponent: 0.3, min_size: 1000, max_size: 30000,
     duty: [4.5, 6.0, 3.2]}
  # An optional tank is built, with the pump after it, only where that pays.
  - {id: buffer, kind: tank, optional: true, cost_factor: 250, cost_exponent: 0.5, size_factor: [4.5, 6.0, 3.2]}
  - {id: buffer pump, kind: semicontinuous, cost_factor: 600, cost_exponent: 0.3, min_size: 1000, max_size: 30000,
     duty: [4.5, 6.0, 3.2]}
  - {id: crystallizer, kind: batch, cost_factor: 700, cost_exponent: 0.6, min_size: 1000, max_size: 12500,
     max_out_of_phase: 3, size_factor: [5.5, 7.5, 4.0], time: [12, 14, 9], cost_per_batch: 120}
  - {id: belt filter, kind: semicontinuous, cost_factor: 1500, cost_exponent: 0.45, min_size: 500, max_size: 8000,
     max_in_phase: 2, duty: [5.5, 7.5, 4.0]}
  # The salt is sold damp, so it skips the dryer.
  - {id: dryer, kind: batch, cost_factor: 1400, cost_exponent: 0.6, min_size: 500, max_size: 4000,
     max_out_of_phase: 2, max_in_phase: 2, size_factor: [2.0, 2.4, 0], time: [8, 11, 0], cost_per_batch: 90}
