"""Sizing by genetic algorithms: the two published ones, and our own."""
