"""From sheets of cells to records, with a word about everything that is not used."""
