"""The model in which batches wait: for operators, utilities, shifts, and each other."""
