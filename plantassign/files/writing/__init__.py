"""Recipes and plants written as YAML, JSON, workbooks and CSV, and the schemas of the files."""
