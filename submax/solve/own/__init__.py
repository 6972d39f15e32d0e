"""The stages of a user's own function or algorithm."""
