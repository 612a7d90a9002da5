"""Users' files to model objects and back."""
