"""Budgets, quotas and targets on the command line."""
