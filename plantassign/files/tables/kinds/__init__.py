"""From records to the data of a recipe, a plant or a portfolio."""
