"""Simulators: what a design makes, and how fast."""
