"""The discrete-event simulator: batches as SimPy processes that seize and release units."""
