"""Sizing for several objectives: the designs that no other beats on all of them."""
