"""The cheapest cover: reductions, multipliers that bound it, and a search that they guide."""
