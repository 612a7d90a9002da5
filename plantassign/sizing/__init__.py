"""Sizing a new multiproduct line. It knows nothing of assignment. Bare numbers are in L, L/h, kg and h."""
