"""The inner loops of greedy, thresholds and local search."""
