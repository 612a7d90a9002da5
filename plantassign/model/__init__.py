"""Recipe, plant, design and operation library: frozen data, no I/O."""
