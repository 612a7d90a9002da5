"""Local searches: the Tabu Searches, their moves and their starts."""
