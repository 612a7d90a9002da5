"""Blocks, eligible units, the superstructure and the rules that a design must keep."""
