"""File formats: each gives sheets of cells, and knows nothing of what they mean."""
