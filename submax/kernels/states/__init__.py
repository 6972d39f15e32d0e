"""A state for each family: a set, and what is cached about it."""
