"""Studies that solve many problems: what-if, and allocating recipes to plants."""
