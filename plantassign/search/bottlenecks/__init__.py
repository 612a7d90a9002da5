"""What holds a finished design back, what would relieve that, and why larger units were left idle."""
