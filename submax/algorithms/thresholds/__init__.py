"""Algorithms that add batches of items at falling thresholds."""
