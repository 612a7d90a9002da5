"""The answers that a simulator has given, kept from one run to the next."""
