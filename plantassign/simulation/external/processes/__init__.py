"""Simulators that run as programs: starting them, talking to them, and ending all that they started."""
