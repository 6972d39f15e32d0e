"""The stages of k-center and max-min."""
