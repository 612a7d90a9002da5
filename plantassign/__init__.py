"""Assign a batch recipe to the vessels of a multi-purpose plant."""
