"""The report of `assign` and `evaluate`."""
