# Illustrative: the weights and thresholds are invented.
# plantassign size plants/sizing/three-products.yaml --method nsga2 --preferences plants/sizing/preferences.yaml
criteria:
  revenue: {weight: 4, type: v_shape, p: 2000000}
  investment: {weight: 3, type: linear, q: 10000, p: 300000, max: 1200000}
  operating_cost: {weight: 2, type: gaussian, s: 600000}
  hours: {weight: 1, type: level, q: 200, p: 1000}
