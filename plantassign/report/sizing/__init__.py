"""The reports of `size` and `rank`."""
