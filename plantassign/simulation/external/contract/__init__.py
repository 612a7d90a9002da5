"""The check of a user's simulator against the protocol."""
