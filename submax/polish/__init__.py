"""Local search that improves a set, and can leave local optima."""
