"""The reports of `what-if` and `allocate`."""
