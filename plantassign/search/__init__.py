"""Finding the best design."""
