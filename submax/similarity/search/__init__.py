"""Finding the near rows without working out all pairs."""
