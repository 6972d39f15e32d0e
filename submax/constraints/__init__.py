"""Which sets are allowed: one interface for greedy, polish, bounds and exact solving."""
